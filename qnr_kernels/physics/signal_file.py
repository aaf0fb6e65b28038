"""A user's signal, from a table of time and one real or two real and imaginary columns."""

import os

from qnr_kernels.files.series import Column, read_series
from qnr_kernels.physics.signal import Signal

_COLUMNS = (
    Column("time", r"t|time"),
    Column("real part", r"(re|real)(\W.*|_.*)?|.*[\W_](re|real)"),
    Column("imaginary part", r"(im|imag|imaginary)(\W.*|_.*)?|.*[\W_](im|imag)", optional=True),
)


def read_signal(path: str | os.PathLike[str]) -> Signal:
    """The signal in a file. It is real if it has no imaginary part, or one that is all zeros."""
    times, real, *rest = read_series(path, _COLUMNS)
    return Signal(times, real + 1j * rest[0] if rest and rest[0].any() else real)
