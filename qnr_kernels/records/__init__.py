"""What is measured of a case, and how it is kept.

record      the fields; `estimate` has those that only an estimate fills in
provenance  the code, libraries and inputs that made them
store       a results folder, which survives a crash
frame       records as a pandas DataFrame, and back
"""
