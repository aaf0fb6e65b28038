"""The physical problem. What is left out takes the model's default."""

from collections.abc import Callable
from typing import Any

from pydantic import Field

from qnr_kernels.options.base import Options

# Far beyond any use, and near enough that nothing overflows or runs for ever.
FARTHEST = 1e6


class ProblemOptions(Options):
    """Fields that the problems of every model have, under the same names."""

    amplitude: float | None = Field(
        None, ge=-FARTHEST, le=FARTHEST, description="Height of the pulse."
    )
    pulse_centre: float | None = Field(None, description="Where the pulse starts.")
    pulse_width: float | None = Field(None, gt=0, description="σ in exp(−(x − centre)²/σ²).")
    observer: float | None = Field(None, description="Where the signal is read.")
    domain_start: float | None = Field(None, ge=-FARTHEST, description="Inner edge of the grid.")
    domain_stop: float | None = Field(None, le=FARTHEST, description="Outer edge of the grid.")
    final_time: float | None = Field(
        None, gt=0, le=FARTHEST, description="When the evolution ends."
    )
    fit_start: float | None = Field(None, ge=0, description="Start of the fit window.")
    fit_stop: float | None = Field(None, gt=0, description="End of the fit window.")


class HoleOptions(Options):
    """What the built-in black holes share. A problem takes it by naming it among its options."""

    mass: float | None = Field(
        None,
        ge=1 / FARTHEST,
        le=FARTHEST / 100,
        description="M of a built-in black hole, in the unit of lengths and times; 1 by default.",
    )


class MasterOptions(HoleOptions):
    spin: int | None = Field(
        None, ge=0, le=2, description="Spin of the field; 2 by default, or 0 with --metric."
    )
    ell: int | None = Field(None, ge=0, le=20, description="Multipole ℓ; 2 by default.")
    barrier_height: float | None = Field(None, description="V₀ of Pöschl–Teller; 0.15 by default.")
    barrier_width: float | None = Field(None, gt=0, description="b of Pöschl–Teller; 5 by default.")
    potential: str | Callable[[Any], Any] | None = Field(
        None, description="A table of x and V, in place of a model."
    )
    potential_columns: str | None = Field(
        None, description="The table's columns of x and V, by name or by number from 1: A,B."
    )
    metric: str | None = Field(
        None, description='f(r) of a static black hole, such as "1 - 2/r", in place of a model.'
    )
    field_mass: float | None = Field(
        None,
        ge=0,
        le=FARTHEST,
        description="μ of the field on a --metric, as 1/length; 0 by default.",
    )
