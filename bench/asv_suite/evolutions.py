"""Whole evolutions of both model families: their error beside their cost, time and memory."""

from . import cases, under_test
from .tracking import tracker


class Accuracy:
    version = "1"
    timeout = 300
    params = (cases.EVOLUTIONS, cases.EVOLUTION_SIZES)
    param_names = ("case", "grid_qubits")

    def setup(self, name, grid_qubits):
        self.record = under_test.record_of(name, grid_qubits=grid_qubits, target=None)

    track_error_vs_leaver = tracker("error_vs_leaver", "relative error")
    track_error_vs_classical = tracker("error_vs_classical", "relative error")
    track_signal_error = tracker("signal_error", "relative error")
    track_two_qubit_gates = tracker("two_qubit_gates", "gates")
    track_depth = tracker("depth", "layers")


class Simulating:
    version = "1"
    timeout = 300
    params = (cases.EVOLUTIONS, cases.EVOLUTION_SIZES[-1:])
    param_names = ("case", "grid_qubits")
    repeat = (2, 5, 2.0)
    rounds = 1

    def setup(self, name, grid_qubits):
        with under_test.skipping_what_is_lacking():
            self.case = under_test.case_of(name, grid_qubits=grid_qubits)
            # The compiled loop is loaded here, and not in the timed call.
            under_test.simulate(self.case.replace(grid_qubits=4))

    def time_simulate(self, *_parameters):
        under_test.simulate(self.case)

    def peakmem_simulate(self, *_parameters):
        under_test.simulate(self.case)
