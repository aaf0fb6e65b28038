"""A problem, two schemes and a readout from outside the package: a spin that turns and leaks."""

import numpy as np

from qnr_kernels import Gate, Kernel, Preparation, Profile, Shift, Wire
from qnr_kernels.kernels.evolution import Evolution
from qnr_kernels.kernels.registry import SCHEMES
from qnr_kernels.kernels.scheme import Scheme
from qnr_kernels.physics.grid import Grid
from qnr_kernels.physics.labels import Labels
from qnr_kernels.problems.problem import Problem
from qnr_kernels.problems.registry import PROBLEMS
from qnr_kernels.readouts.expectation import Expectation
from qnr_kernels.readouts.registry import READOUTS

SPIN, PART, LEAK = Wire("coin", 0), Wire("coin", 1), Wire("leak")
OMEGA = 0.8 - 0.05j


class Top(Problem):
    """The amplitude of spin down goes as exp(−iΩt)."""

    models = {"top": "a spinning top"}  # noqa: RUF012
    labels = Labels(signal="dip", signal_unit="cubits", frequency="Ω", reference="its formula")

    def observer_weights(self, grid):
        return np.outer([0, 1], np.arange(grid.sites) == 0)

    def exact_frequency(self):
        return OMEGA


def turn(size, time):
    leak = Gate("cry", (SPIN, LEAK), 2 * np.arccos(np.exp(OMEGA.imag * time)))
    return Kernel((Gate("p", SPIN, -OMEGA.real * time), leak, Shift(size, SPIN)), coin_qubits=2)


def start(size):
    flat = Profile(np.ones_like, size)
    return {
        "grid": Grid(0, 1, size),
        "initial_fields": lambda: np.outer([1, 1, 0, 0], flat.table),
        "preparation": Kernel((Preparation(flat), Gate("h", SPIN)), coin_qubits=2),
    }


class Stepping(Scheme):
    solves = (Top,)

    def evolution(self, request):
        size = request.choices.grid_qubits
        times = {"time_step": 1.0, "sample_interval": 1.0, "final_time": 16.0}
        return Evolution(step=turn(size, 1), **times, **start(size))


class Direct(Scheme):
    solves = (Top,)

    def evolution(self, request):
        size, times = request.choices.grid_qubits, np.arange(1, 17) ** 1.1
        return Evolution.of_circuits({time: turn(size, time) for time in times}, **start(size))


class Lean(Expectation):
    summary = "X + iY of the spin, where a second qubit picks which a shot measures"

    def labels(self, of_problem):
        return of_problem.but(signal="lean of the axis", signal_unit="radians")

    def wires(self, evolution):
        return (SPIN, PART)

    def closing(self, evolution):
        return Kernel((Gate("h", PART), Gate("csdg", (PART, SPIN)), Gate("h", SPIN)))

    def scores(self, outcomes):
        return np.array([2, -2, 2j, -2j])


PROBLEMS.append(Top)
SCHEMES["stepping"] = Stepping(summary="one turn a step")
SCHEMES["direct"] = Direct(summary="one circuit for each time")
READOUTS["lean"] = Lean()
