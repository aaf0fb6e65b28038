"""An estimate as text, with how each figure was obtained."""

from collections.abc import Iterator

import typer

from qnr_kernels.cli.printing import Row, print_rows
from qnr_kernels.estimating.record import Alternative, Estimate
from qnr_kernels.estimating.verdict import span

_PILOT = (
    "The plan was made from a classical simulation of this problem and its reference answer; a "
    "real experiment would need a pilot run."
)


def print_estimate(found: Estimate) -> None:
    typer.echo(f"{found.summary}\n")
    parts = (_pick, _budget, _logical, _physical, _others)
    print_rows(row for part in parts for row in part(found))
    typer.echo(f"\n{_PILOT}\n{found.verdict}")


def _pick(found: Estimate) -> Iterator[Row]:
    against = found.labels.reference if found.reference == "exact" else "the classical solver"
    of = "the signal's L2 norm" if found.labels.judged_by == "signal" else "|ω|"
    scheme = found.scheme
    if (found.trotter_order, found.trotter_slices) != (2, 1):
        scheme += f" (order {found.trotter_order}, slices {found.trotter_slices})"
    loading = f"tolerance {found.tolerance:g}" if found.tolerance else "exact loading"
    yield "accuracy", f"{found.accuracy:g} of {of}, {found.model}, against {against}"
    yield "pick", f"{scheme}, {found.grid_qubits} grid qubits, {loading}"
    yield "method", f"{found.readout} readout, {found.sampling} sampling, {found.protocol} protocol"
    yield "to reproduce", str(found.command)
    yield "its error", f"{found.simulated_error:.2e}  (simulated, ideal)"
    if found.gates_checked:
        yield "gates checked", found.gates_checked
    yield from (("warning", warning) for warning in found.warnings)


def _budget(found: Estimate) -> Iterator[Row]:
    yield "error budget", "added by size"
    for label, error, how in (
        ("grid", found.grid_error, "simulated"),
        ("loading", found.loading_error, "simulated"),
        ("rotation synthesis", found.synthesis_error, "estimated, to first order"),
        ("logical faults", found.fault_error, "estimated, to first order"),
        ("sampling", found.sampling_error, f"simulated, in {found.confidence:.0%} of runs"),
    ):
        yield f"  {label}", f"{error:.2e}  ({how})"


def _logical(found: Estimate) -> Iterator[Row]:
    synthesis = f"{found.t_per_rotation} a rotation at precision {found.rotation_precision:.0e}"
    yield "longest circuit", "one shot"
    for label, count in (
        ("steps", found.steps),
        ("Grover iterates", found.grover_iterates),
        ("logical qubits", found.logical_qubits),
        ("two-qubit gates", found.two_qubit_gates),
        ("Toffoli gates", found.toffoli_count),
        ("rotations", found.rotation_count),
    ):
        if count:
            yield f"  {label}", f"{count:,}  (counted by formula)"
    yield "  T gates", f"{found.t_count:.2e}  (estimated; {synthesis})"
    if found.postselection_probability != 1:
        yield "  post-selection", f"{found.postselection_probability:.2e}  (simulated chance)"
    yield "  may fail", f"{found.failure_probability:.0e}  (estimated; it sets the code distance)"
    if found.circuit_seconds is not None:
        yield "  run time", f"{span(found.circuit_seconds)}  (estimated by qdk.qre)"
    yield "whole run", "every shot of every circuit"
    yield "  circuits", f"{found.circuits:,}  (counted)"
    yield "  shots", f"{found.total_shots:.2e}  (estimated, and checked by simulated runs)"
    if found.grover_iterates:
        yield "  evolutions", f"{found.total_applications:.2e}  (estimated; forward and back)"
    yield "  Toffoli gates", f"{found.total_toffoli_count:.2e}  (estimated)"
    yield "  T gates", f"{found.total_t_count:.2e}  (estimated)"


def _physical(found: Estimate) -> Iterator[Row]:
    if found.runtime_seconds is None:
        yield "  run time", f"unknown: {found.reason}"
    else:
        yield "  run time", f"{span(found.runtime_seconds)}  (estimated by qdk.qre)"
        yield "machine", f"{found.machine_name}  (estimated for a {found.machine})"
        layout = f"distance {found.code_distance}, {found.factory_qubits:,} in factories"
        yield "physical qubits", f"{found.physical_qubits:,}  (estimated by qdk.qre; {layout})"
    if found.classical_seconds is not None and found.classical_grid_qubits is not None:
        run = f"{1 << found.classical_grid_qubits:,} sites, error {found.classical_error:.1e}"
        yield "classical solver", f"{span(found.classical_seconds)}  (measured; {run})"


def _others(found: Estimate) -> Iterator[Row]:
    if found.copies_seconds and found.physical_qubits:
        yield "copies", "of this machine, sharing the shots; never under the longest circuit"
        for copies, seconds in found.copies_seconds.items():
            yield f"  {copies}", _price(int(copies) * found.physical_qubits, seconds)
    if found.frontier_qubits and found.frontier_seconds:
        yield "frontier", "more qubits for less time, on this machine"
        for qubits, seconds in zip(found.frontier_qubits, found.frontier_seconds, strict=True):
            yield "", _price(qubits, seconds)
    if found.machines_qubits and found.machines_seconds:
        yield "machines", "the same plan on each"
        for name, seconds in found.machines_seconds.items():
            yield f"  {name}", _price(found.machines_qubits[name], seconds)
    if found.alternatives:
        yield "side by side", "coherent: a circuit a sample; stepwise: read out and prepare again"
        for other in found.alternatives:
            yield f"  {other.scheme}, {other.protocol}", _alternative(other)


def _price(qubits: int, seconds: float) -> str:
    return f"{span(seconds)} on {qubits:,} qubits  (estimated)"


def _alternative(other: Alternative) -> str:
    if other.total_shots is None:
        error = "overflows" if other.grid_error is None else f"error {other.grid_error:.1e}"
        return f"no price: {other.reason}  (simulated: {error} at {other.grid_qubits} grid qubits)"
    plan = (
        f"{other.grid_qubits} grid qubits, keeps {other.postselection_probability:.1e}, "
        f"{other.total_shots:.1e} shots, {other.total_t_count:.1e} T"
    )
    if other.runtime_seconds is None or other.physical_qubits is None:
        return f"{plan}  (estimated)"
    return f"{plan}, {_price(other.physical_qubits, other.runtime_seconds)}"
