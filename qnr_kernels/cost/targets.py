"""The IBM devices of the paper, from the calibration snapshots that ship with Runtime."""

from dataclasses import dataclass
from functools import cache
from typing import Any, Self

from qiskit.transpiler import Target

from qnr_kernels.options.circuit import DEVICES

BASIS = ("cz", "rz", "sx", "x")
_KEPT_INSTRUCTIONS = (*BASIS, "measure", "reset", "delay")
# Calibration marks a coupler or qubit that does not work with an error of 1.
_DEAD = 0.5


@dataclass(frozen=True, eq=False)
class Device:
    """A backend, and its target without the gates that do not work."""

    backend: Any
    target: Target
    calibration_date: str
    repetition_delay: float

    @classmethod
    def of(cls, backend: Any) -> Self:
        date = backend.properties().last_update_date.date().isoformat()
        delay = backend.configuration().default_rep_delay
        return cls(backend, _working_part(backend.target), date, delay)


@cache
def device(name: str) -> Device:
    from qiskit_ibm_runtime import fake_provider

    return Device.of(getattr(fake_provider, f"Fake{name.capitalize()}")())


def device_of(target: str | None) -> Device | None:
    """The device that a target names, or None for all-to-all coupling."""
    return device(target) if target in DEVICES else None


def _working_part(full: Target) -> Target:
    """Qiskit's router does not look at errors, so it must not be shown a dead coupler."""
    dead_qubits = {
        qubits[0]
        for name in ("sx", "measure")
        for qubits, properties in full[name].items()
        if (properties.error or 0) >= _DEAD
    }
    target = Target(
        num_qubits=full.num_qubits,
        dt=full.dt,
        granularity=full.granularity,
        min_length=full.min_length,
        pulse_alignment=full.pulse_alignment,
        acquire_alignment=full.acquire_alignment,
        qubit_properties=full.qubit_properties,
    )
    for name in _KEPT_INSTRUCTIONS:
        working = {
            qubits: properties
            for qubits, properties in full[name].items()
            if len(qubits) == 1 or (properties.error < _DEAD and dead_qubits.isdisjoint(qubits))
        }
        target.add_instruction(full.operation_from_name(name), working)
    return target
