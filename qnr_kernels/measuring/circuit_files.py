"""A circuit as a file that other tools open: QPY, OpenQASM 3 or OpenQASM 2."""

import io
import json
import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

from qiskit import QuantumCircuit, qasm3, qpy

from qnr_kernels.errors import InputError, unknown_name
from qnr_kernels.files.output import require_folder, write_file
from qnr_kernels.measuring.qasm2 import qasm2_statements

_BY_SUFFIX = {".qpy": "qpy", ".qasm": "qasm3", ".qasm3": "qasm3", ".qasm2": "qasm2"}
_SXDG_PHASE = -math.pi / 4

Encoder = Callable[[QuantumCircuit], str | bytes]


def write_circuit(
    circuit: QuantumCircuit,
    path: Path | str,
    *,
    format: str | None = None,
    qpy_version: int | None = None,
) -> None:
    """Write a circuit as `qnr export` does, with its metadata and no angle rounded.

    - `circuit`: one from `build_circuit`, or any other.
    - `path`: the file to write.
    - `format`: "qpy", "qasm3" or "qasm2". By default the extension tells, and .qasm is OpenQASM 3.
    - `qpy_version`: an older one, for an older Qiskit.

    >>> from qnr_kernels import Case, build_circuit, write_circuit
    >>> circuit = build_circuit(Case(kernel="advection", grid_qubits=3, target=None))
    >>> write_circuit(circuit, "shift.qasm", format="qasm2")
    >>> with open("shift.qasm") as file:
    ...     file.readline().strip()
    'OPENQASM 2.0;'
    """
    if not isinstance(circuit, QuantumCircuit):
        raise InputError("write_circuit takes a circuit, from build_circuit or Kernel.circuit")
    write_file(Path(path), encoder_for(Path(path), format, qpy_version)(circuit))


def encoder_for(path: Path, format: str | None, qpy_version: int | None) -> Encoder:
    """Whatever is wrong with the request is refused here, before any circuit is built."""
    encoders: dict[str, Encoder] = {
        "qpy": partial(_as_qpy, version=qpy_version or qpy.QPY_VERSION),
        "qasm3": _as_qasm3,
        "qasm2": _as_qasm2,
    }
    implied = _BY_SUFFIX.get(path.suffix.lower())
    if (format := format or implied) is None:
        raise InputError(
            f"cannot tell the format of {path}; end its name in .qpy or .qasm, or give --format"
        )
    if format not in encoders:
        raise unknown_name("format", format, encoders)
    if implied not in (None, format) and (path.suffix.lower(), format) != (".qasm", "qasm2"):
        raise InputError(f"the name {path.name} does not suit --format {format}; change one")
    if qpy_version is not None and format != "qpy":
        raise InputError("--qpy-version is for a .qpy file")
    if qpy_version not in (None, *range(qpy.QPY_COMPATIBILITY_VERSION, qpy.QPY_VERSION + 1)):
        raise InputError(
            f"--qpy-version cannot be {qpy_version}: this Qiskit writes "
            f"{qpy.QPY_COMPATIBILITY_VERSION} to {qpy.QPY_VERSION}"
        )
    require_folder(path.parent)
    return encoders[format]


def _comment(circuit: QuantumCircuit) -> str:
    return f"// {json.dumps(circuit.metadata, default=str)}"


def _as_qasm2(circuit: QuantumCircuit) -> str:
    return "\n".join(["OPENQASM 2.0;", _comment(circuit), *qasm2_statements(circuit), ""])


def _as_qasm3(circuit: QuantumCircuit) -> str:
    # Left to itself the exporter rounds small angles to multiples of π, zero among them.
    version, body = qasm3.dumps(circuit, disable_constants=True).split("\n", 1)
    # It also drops the global phase, and that of its definition of sxdg.
    lost = circuit.global_phase + circuit.count_ops().get("sxdg", 0) * _SXDG_PHASE
    phase = math.remainder(lost, math.tau)
    ending = f"gphase({phase!r});\n" if phase and circuit.layout is None else ""
    return f"{version}\n{_comment(circuit)}\n{body}{ending}"


def _as_qpy(circuit: QuantumCircuit, version: int) -> bytes:
    buffer = io.BytesIO()
    qpy.dump(circuit, buffer, version=version)
    return buffer.getvalue()
