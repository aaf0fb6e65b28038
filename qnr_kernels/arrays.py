"""Names for the array types used throughout."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Integers = NDArray[np.int64]
Numbers = NDArray[Any]
"""Real or complex, as the data come."""

MOST_INDEX_BITS = 62


def integers(values: ArrayLike, bits: int) -> Integers:
    """With room for so many bits: as Python's integers where NumPy's would silently overflow."""
    return np.asarray(values, dtype=object if bits > MOST_INDEX_BITS else np.int64)
