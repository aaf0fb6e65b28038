"""Readouts: what is measured, and how that is fitted.

readout       `Readout`, which each one subclasses; `registry` lists them
field         Measure every qubit, for the fields at every site
expectation   Measure a few qubits, and give each outcome a score
overlap       The expectation that gives an autocorrelation
fit           The fit that a readout supplies; `lag_fit` is that of an autocorrelation

With shots:

script        The circuits of all sample times, as the parts that they share
reference     The field readout's interference with a known state, which gives signs and phases
signs         The paper's way to signs, by inference
echo          Circuits that run forward and back, and so measure a device's loss of contrast
tally         The counts of one circuit
reading       The counts of one sample time
mitigation    Undoing the errors of measurements and gates
"""
