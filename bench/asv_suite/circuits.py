"""What every registered kernel costs, and how long it takes to build and transpile."""

from . import cases, under_test
from .tracking import tracker


class AllToAll:
    version = "1"
    timeout = 300
    params = (cases.KERNELS, cases.CIRCUIT_SIZES)
    param_names = ("case", "grid_qubits")

    def setup(self, name, grid_qubits):
        self.record = under_test.record_of(name, grid_qubits=grid_qubits, engine=None)

    track_two_qubit_gates = tracker("two_qubit_gates", "gates")
    track_two_qubit_depth = tracker("two_qubit_depth", "layers")
    track_depth = tracker("depth", "layers")


class Fez:
    version = "1"
    timeout = 300
    params = (cases.KERNELS, cases.DEVICE_SIZES)
    param_names = ("case", "grid_qubits")

    def setup(self, name, grid_qubits):
        options = {"grid_qubits": grid_qubits, "engine": None, "target": cases.DEVICE}
        self.record = under_test.record_of(name, **options)

    track_two_qubit_gates = tracker("two_qubit_gates", "gates")
    track_circuit_seconds = tracker("circuit_seconds", "seconds")
    track_qpu_seconds_estimated = tracker("qpu_seconds_estimated", "seconds")


class Compiling:
    version = "1"
    timeout = 300
    params = (cases.METHODS, cases.TIMED_SIZES)
    param_names = ("case", "grid_qubits")
    # One call for each setup, which is what empties the caches.
    number = 1
    repeat = (2, 5, 2.0)
    rounds = 1
    warmup_time = 0

    def setup(self, name, grid_qubits):
        with under_test.skipping_what_is_lacking():
            self.case = under_test.case_of(name, grid_qubits=grid_qubits)
            self.circuit = under_test.build(self.case)
        under_test.warm_up_transpiler()
        under_test.forget_circuits()

    def time_build(self, *_parameters):
        under_test.build(self.case)

    def time_transpile(self, *_parameters):
        under_test.transpile(self.case, self.circuit)
