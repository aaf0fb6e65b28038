"""Both sides priced on uniform meshes of any size, and where their times cross."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from qnr_kernels.cost.machine import Machine
from qnr_kernels.estimating import fields
from qnr_kernels.estimating.configurations import BY_T_GATES
from qnr_kernels.estimating.plan import Plan
from qnr_kernels.estimating.record import Crossing, Mesh
from qnr_kernels.estimating.work import SampleCircuits
from qnr_kernels.measuring.setup import Setup, resolve
from qnr_kernels.options.case import Case

UNIFORM_MESH = {**BY_T_GATES, "mesh": "uniform", "tolerance": 1e-6}


def plans_on(asked: Case, pilot: Plan, sizes: Sequence[int]) -> list[Plan]:
    """The pilot's lags and shots, with the circuits of uniform meshes. Nothing is allocated."""
    return [
        _counted_on(resolve(asked.replace(**UNIFORM_MESH, grid_qubits=n)), pilot) for n in sizes
    ]


def _counted_on(setup: Setup, pilot: Plan) -> Plan:
    response, lag_step = pilot.allocation.response, setup.readout.time(setup.evolution, 1)
    lags = response.exact.signal.times[response.read]
    depths = [max(round(lag / lag_step), 1) for lag in lags]
    circuits = SampleCircuits.of([*setup.experiment.scripts().values()], depths)
    return replace(pilot, setup=setup, steps=depths[-1], circuits=circuits)


def priced(
    plan: Plan, machines: Mapping[str, Machine], rates: Mapping[str, float]
) -> tuple[Mesh, list[str]]:
    """Both sides' cost on a plan's mesh, and the reason for each machine that has no price."""
    sites = 1 << plan.setup.asked.grid_qubits
    prices, reasons = fields.on_every_machine(plan, machines)
    mesh = Mesh(
        sites=sites,
        steps=plan.steps,
        logical_qubits=plan.circuits.qubits,
        toffoli_count=plan.longest.toffoli,
        **prices,
        classical_seconds={name: sites**3 * plan.steps / rate for name, rate in rates.items()},
        memory_bytes=int(plan.setup.engine.memory_bytes(plan.setup.experiment)),
    )
    return mesh, [f"{name} has no price at N = {sites:,}: {why}" for name, why in reasons.items()]


def power_law(xs: Sequence[float], ys: Sequence[float], x: float) -> float:
    """The power law through the two points on either side, or the nearest two. `xs` rise."""
    k = min(max(int(np.searchsorted(xs, x)), 1), len(xs) - 1)
    power = math.log(ys[k] / ys[k - 1]) / math.log(xs[k] / xs[k - 1])
    return float(ys[k] * (x / xs[k]) ** power)


def crossings(meshes: Sequence[Mesh], machine: str) -> Iterator[Crossing]:
    """With each classical computer. It takes two meshes on which the machine has a price."""
    known = [mesh for mesh in meshes if machine in mesh.machines_seconds]
    if len(known) < 2:
        return
    sizes, times = [m.sites for m in known], [m.machines_seconds[machine] for m in known]
    for classical in known[0].classical_seconds:
        ratios = [m.classical_seconds[classical] / t for m, t in zip(known, times, strict=True)]
        sites = power_law(ratios, sizes, 1.0)
        qubits = power_law(sizes, [m.machines_qubits[machine] for m in known], sites)
        yield Crossing(
            machine=machine,
            classical=classical,
            sites=sites,
            seconds=power_law(sizes, times, sites),
            physical_qubits=round(qubits),
            memory_bytes=power_law(sizes, [m.memory_bytes for m in known], sites),
            extrapolated=not sizes[0] <= sites <= sizes[-1],
        )
