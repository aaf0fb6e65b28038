"""The record of a run with shots.

run           From a setup and a backend to the record's fields
cost          The gates and the QPU time of the circuits that were sent
bootstrap     The frequency's uncertainty, by resampling the shots
weighted      The same from each lag's known noise, with a device's fading divided out
histogram     The shots of a prepared state
"""
