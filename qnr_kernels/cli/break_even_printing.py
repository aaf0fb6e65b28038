"""A break-even as text, with how each figure was obtained."""

from collections.abc import Iterator

import typer

from qnr_kernels.cli.printing import Row, print_rows
from qnr_kernels.estimating.break_even import CORE, GPU, WHY_SHOTS
from qnr_kernels.estimating.record import Estimate
from qnr_kernels.estimating.verdict import span, volume


def print_break_even(found: Estimate) -> None:
    typer.echo(f"{found.summary}\n")
    print_rows(row for part in (_method, _meshes, _crossings) for row in part(found))
    typer.echo(f"\n{found.left_out}\n{found.verdict}")


def _method(found: Estimate) -> Iterator[Row]:
    by = f"against {found.labels.reference}" if found.reference == "exact" else "by a coarser run"
    error = f"error {found.pilot_error:.1e} {by}"
    how = "simulated runs" if found.shots_confirmed else "runs, to first order"
    runs = f"{found.sampling_error:.1e} of |ω| in {found.confidence:.0%} of {how}"
    rates = found.site_steps_a_second or {}
    yield "pilot run", f"stretched mesh, N = {found.pilot_sites}, {error}  (simulated)"
    yield "shots", f"{found.total_shots:.2e} over {found.circuits} lags  (estimated; {runs})"
    yield "", f"plain shots: {WHY_SHOTS}"
    yield "circuits", f"{found.mesh} mesh, angles to {found.tolerance:g}"
    yield "classical", "second-order leapfrog on the same mesh and steps, run once"
    yield f"  {CORE}", f"{rates[CORE]:.1e} site-steps a second  (measured; N = {found.timed_sites})"
    yield f"  {GPU}", f"{rates[GPU]:.1e} site-steps a second  (published; Devito on an A100)"
    yield from (("warning", warning) for warning in found.warnings)


def _meshes(found: Estimate) -> Iterator[Row]:
    name = found.machine_name
    for mesh in found.meshes or ():
        gates = f"{mesh.toffoli_count:.1e} Toffolis on {mesh.logical_qubits:,} logical qubits"
        yield f"N = {mesh.sites:,}", f"{mesh.steps:,} steps, {gates}  (counted; longest circuit)"
        if name in mesh.machines_seconds:
            price = f"{span(mesh.machines_seconds[name])} on {mesh.machines_qubits[name]:,} qubits"
            yield f"  {name}", f"{price}  (estimated by qdk.qre)"
        times = ", ".join(f"{span(t)} on {kind}" for kind, t in mesh.classical_seconds.items())
        yield "  classical", f"{times}, {volume(mesh.memory_bytes)}  (estimated)"
    if found.reason:
        yield "unknown", found.reason


def _crossings(found: Estimate) -> Iterator[Row]:
    crossings = found.crossings or []
    for kind in dict.fromkeys(crossing.classical for crossing in crossings):
        yield "break-even", f"with {kind}: N, the time of each, physical qubits, classical memory"
        for c in (c for c in crossings if c.classical == kind):
            both = f"{span(c.seconds)}, {c.physical_qubits:.2g} qubits, {volume(c.memory_bytes)}"
            how = "extrapolated" if c.extrapolated else "interpolated"
            yield f"  {c.machine}", f"N = {c.sites:.2g}, {both}  (estimated, {how})"
