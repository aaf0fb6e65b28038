"""Names for the array types used throughout."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Integers = NDArray[np.int64]
Numbers = NDArray[Any]
"""Real or complex, as the data come."""
