"""Every kind of problem. The first holds the default model."""

from qnr_kernels.problems.problem import Problem
from qnr_kernels.problems.space.problem import WaveInSpace
from qnr_kernels.problems.wave.problem import WaveOnLine
from qnr_kernels.problems.webb.problem import WebbFields

PROBLEMS: list[type[Problem]] = [WaveOnLine, WebbFields, WaveInSpace]
