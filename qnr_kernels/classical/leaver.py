"""Schwarzschild quasinormal frequencies by Leaver's continued fraction.

They come from the `qnm` package: L. C. Stein, J. Open Source Softw. 4, 1683 (2019).
"""

import warnings
from functools import cache

from qnr_kernels.errors import NotApplicableError


@cache
def leaver_frequency(spin: int, ell: int, overtone: int = 0) -> complex:
    """Mω of a Schwarzschild mode, with a positive real part."""
    if spin not in (0, 1, 2) or ell < spin or overtone < 0:
        raise NotApplicableError(
            f"there is no mode with spin {spin}, ell {ell} and overtone {overtone}; "
            "use spin 0, 1 or 2, ell no less than the spin, and an overtone from 0"
        )
    with warnings.catch_warnings():
        # qnm's table was pickled by an old SciPy, and names a module that has since moved.
        warnings.simplefilter("ignore", DeprecationWarning)
        from qnm.schwarzschild.tabulated import QNMDict

    # Importing qnm loads its table of solved modes. A mode that is not there is solved now.
    return complex(QNMDict()(-spin, ell, overtone)[0])
