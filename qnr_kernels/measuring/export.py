"""A case's circuit as a Qiskit object."""

from qiskit import QuantumCircuit

from qnr_kernels.checking.transpiled import qubit_places
from qnr_kernels.circuits.ands import measured_form
from qnr_kernels.cost.compiled import require_transpilable, transpile_checked
from qnr_kernels.cost.targets import device_of
from qnr_kernels.measuring.checked import checked
from qnr_kernels.measuring.idle import idle_warnings
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.options.case import Case, require_case
from qnr_kernels.options.sampling import SamplingOptions
from qnr_kernels.records.provenance import provenance


def build_circuit(case: Case) -> QuantumCircuit:
    """The circuit of a `case`: transpiled for its target, or logical if the target is None.

    Its metadata hold the options, the provenance, and the qubits of each register at the start and
    at the end. An evolution that is read out at each step gives the first of its `circuits`.
    Gates that do not do what is simulated raise CheckFailedError.

    >>> from qnr_kernels import Case, build_circuit
    >>> circuit = build_circuit(Case(kernel="advection", grid_qubits=3, target=None))
    >>> circuit.metadata["qubits_at_end"]
    {'grid': [0, 1, 2], 'coin': [3]}
    """
    require_case(case)
    setup = resolve(case.replace(engine=None, **dict.fromkeys(SamplingOptions.model_fields)))
    kernel, options = setup.kernel, setup.filled.shareable()
    if case.target is not None:
        require_transpilable(kernel)
    logical = circuit = kernel.circuit()
    gates = checked(setup)
    if case.target is not None:
        level, seed = case.optimization_level, case.seed
        circuit, ran, *_ = transpile_checked(logical, device_of(case.target), level, seed)
        gates |= {"transpiled_checked": ran}
    else:
        circuit = measured_form(logical)
    circuit.name = case.kernel
    circuit.metadata = {
        **logical.metadata,
        "options": {key: value for key, value in options.items() if value is not None},
        "circuits": setup.evolution.circuits if setup.evolves else 1,
        "warnings": [*idle_warnings(setup), *setup.problem.warnings, *gates.warnings],
        **gates.fields,
        "gain": kernel.gain,
        **_places(logical, circuit),
        **provenance(),
    }
    return circuit


def _places(logical: QuantumCircuit, circuit: QuantumCircuit) -> dict[str, dict[str, list[int]]]:
    """Routing moves the qubits, and OpenQASM keeps no layout."""
    start, end = qubit_places(circuit)
    return {
        key: {
            register.name: [places[logical.find_bit(qubit).index] for qubit in register]
            for register in logical.qregs
        }
        for key, places in (("qubits_at_start", start), ("qubits_at_end", end))
    }
