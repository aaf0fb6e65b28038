"""The refusal of a tolerance that a method cannot meet, with the best that it can."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from qnr_kernels.errors import NotApplicableError

Approximation = TypeVar("Approximation")

_FINEST_DECADE = -16


class Limit(NamedTuple):
    """What stops a method."""

    method: str
    most: str

    def refusal(self, tolerance: float, best: float | None = None) -> NotApplicableError:
        cause = f"the {self.method} method cannot reach {tolerance:g} here within {self.most}"
        if best is None or not best < 1:
            return NotApplicableError(f"{cause}, nor any other tolerance; use another method")
        digit = 10.0 ** (math.floor(math.log10(best)) - 1)
        rounded_up = math.ceil(best / digit - 1e-9) * digit
        return NotApplicableError(
            f"{cause}; its best is about {rounded_up:.1e}, so raise --tolerance or use another "
            "method"
        )


def within_reach(
    attempt: Callable[[float], Approximation | None],
    tolerance: float,
    limit: Limit,
    *,
    explain: bool,
) -> Approximation:
    """What `attempt` makes of the tolerance. If nothing, bisect for a power of ten that works.

    That search is left out unless someone will read the message.
    """
    fit = attempt(tolerance)
    if fit is not None:
        return fit
    missed, met = max(math.floor(math.log10(tolerance)), _FINEST_DECADE), 0
    while explain and met - missed > 1:
        middle = (missed + met) // 2
        missed, met = (middle, met) if attempt(10.0**middle) is None else (missed, middle)
    raise limit.refusal(tolerance, 10.0**met)
