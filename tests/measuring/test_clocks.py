from types import SimpleNamespace

from qnr_kernels import Case, measure
from qnr_kernels.cost import compiled
from qnr_kernels.cost.guard import EVERY_ANGLE
from qnr_kernels.measuring import clocks


def test_the_transpiling_that_is_timed_again_is_the_one_that_passed_its_check(monkeypatch):
    def watched(circuit, *arguments):
        hidden.append(EVERY_ANGLE in circuit.metadata)
        return transpile(circuit, *arguments)

    def check(circuit, *_):
        fault = None if EVERY_ANGLE in circuit.metadata else "an angle was dropped"
        return SimpleNamespace(fault=fault, level="whole")

    hidden, transpile = [], compiled.transpile_exactly
    monkeypatch.setattr(compiled, "transpile_exactly", watched)
    monkeypatch.setattr(compiled, "check_transpiled", check)
    monkeypatch.setattr(clocks, "_SHORT_SECONDS", 60)
    assert measure(Case(kernel="advection", grid_qubits=3)).transpile_seconds_spread > 0
    assert hidden == [False, True, True, True]
