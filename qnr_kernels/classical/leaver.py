"""Schwarzschild quasinormal frequencies by Leaver's continued fraction.

They come from the `qnm` package: L. C. Stein, J. Open Source Softw. 4, 1683 (2019).
"""

import pickle
import warnings
from contextlib import suppress
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from qnr_kernels.errors import NotApplicableError

_TABLE = "qnm/schwarzschild/data/Schw_dict.pickle"


@cache
def leaver_frequency(spin: int, ell: int, overtone: int = 0) -> complex:
    """Mω of a Schwarzschild mode, with a positive real part."""
    if spin not in (0, 1, 2) or ell < spin or overtone < 0:
        raise NotApplicableError(
            f"there is no mode with spin {spin}, ell {ell} and overtone {overtone}; "
            "use spin 0, 1 or 2, ell no less than the spin, and an overtone from 0"
        )
    with warnings.catch_warnings():
        # qnm's table was pickled long ago, and names modules of NumPy and SciPy that have moved.
        warnings.simplefilter("ignore", DeprecationWarning)
        # Importing qnm compiles its Kerr solver, which only a mode that is not in its table needs.
        with suppress(OSError, LookupError, AttributeError):
            # qnm trusts an overtone once it has the next two, in case it has skipped one.
            return complex(_table()[-spin, ell].omega[:-2][overtone])
        from qnm.schwarzschild.tabulated import QNMDict

    return complex(QNMDict()(-spin, ell, overtone)[0])


@cache
def _table() -> Any:
    """The overtone sequences that come with qnm, by spin weight and ell."""
    with Path(str(distribution("qnm").locate_file(_TABLE))).open("rb") as file:
        return _WithoutQnm(file, encoding="latin1").load()


class _WithoutQnm(pickle.Unpickler):
    """Gives the attributes of qnm's objects without their classes."""

    def find_class(self, module: str, name: str) -> Any:
        return SimpleNamespace if module.startswith("qnm.") else super().find_class(module, name)
