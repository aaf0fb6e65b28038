"""A case's circuit as a Qiskit object or a file."""

import io
import json
from pathlib import Path

from qiskit import QuantumCircuit, qasm3, qpy

from qnr_kernels.cost.compiled import require_transpilable
from qnr_kernels.cost.targets import device_of
from qnr_kernels.cost.transpile import transpile_exactly
from qnr_kernels.errors import InputError
from qnr_kernels.files.output import require_folder, write_file
from qnr_kernels.kernels.registry import build_kernel, resolve
from qnr_kernels.options.case import Case
from qnr_kernels.study.provenance import provenance

_QASM_SUFFIXES = (".qasm", ".qasm3")


def build_circuit(case: Case) -> QuantumCircuit:
    """The case's circuit: transpiled for its target, or logical if the target is None.

    Its metadata hold the options and the provenance.
    """
    resolved = resolve(case)
    kernel = build_kernel(resolved)
    if case.target is None:
        circuit = kernel.circuit()
    else:
        require_transpilable(kernel)
        level, seed = case.optimization_level, case.seed
        circuit = transpile_exactly(kernel.circuit(), device_of(case.target), level, seed)
    circuit.name = case.kernel
    options = {key: value for key, value in resolved.shareable().items() if value is not None}
    circuit.metadata = {"options": options, "gain": kernel.gain, **provenance()}
    return circuit


def export(case: Case, path: Path) -> QuantumCircuit:
    """Write the circuit as QPY or OpenQASM 3, by the file's extension."""
    suffix = path.suffix.lower()
    if suffix not in (".qpy", *_QASM_SUFFIXES):
        raise InputError(f"cannot tell the format of {path}; end its name in .qpy or .qasm")
    require_folder(path.parent)
    circuit = build_circuit(case)
    write_file(path, _as_qasm(circuit) if suffix in _QASM_SUFFIXES else _as_qpy(circuit))
    return circuit


def _as_qasm(circuit: QuantumCircuit) -> str:
    # Left to itself the exporter rounds small angles to multiples of π, zero among them.
    version, body = qasm3.dumps(circuit, disable_constants=True).split("\n", 1)
    return f"{version}\n// {json.dumps(circuit.metadata)}\n{body}"


def _as_qpy(circuit: QuantumCircuit) -> bytes:
    buffer = io.BytesIO()
    qpy.dump(circuit, buffer)
    return buffer.getvalue()
