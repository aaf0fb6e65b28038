"""A truncated Walsh series of the whole profile (Welch et al., 2014)."""

from dataclasses import replace

import numpy as np

from qnr_kernels.circuits.methods.approximate.blocks import Chords, DyadicBlock, require_short_index
from qnr_kernels.circuits.methods.approximate.reach import Limit
from qnr_kernels.circuits.methods.approximate.truncation import FEWEST_REFITTED, Truncation
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.synthesis import Synthesis

MAX_TERMS = 1 << 18
_FIRST_PART_BITS = 10
MOST_SAMPLED_PART_BITS = 17
_CHORD_SHARE = 1 / 32
"""Of the tolerance. What the chords leave over is for dropping terms."""


def walsh(angles: Profile, tolerance: float, most_gates: int | None = None) -> Synthesis:
    """As few terms as meet the tolerance, at little over one CNOT each and with no work qubit."""
    limit = Limit("walsh", f"{MAX_TERMS:,} terms")
    whole = DyadicBlock.whole(angles)
    require_short_index(angles, "walsh", "arithmetic")
    chords = _close_chords(whole, _CHORD_SHARE * tolerance)
    truncation = Truncation.of(chords, tolerance, MAX_TERMS)
    if most_gates is not None and not (
        truncation.met and FEWEST_REFITTED * truncation.terms <= most_gates + 1
    ):
        raise limit.refusal(tolerance)
    if truncation.met:
        truncation = truncation.polished()
    series, error = truncation.series(), truncation.error
    if angles.tabulable:
        error = float(np.abs(series.table() - angles.table).max())
    if not error <= tolerance:
        raise limit.refusal(tolerance, error)
    return replace(series.rotation(), realised=series.table, realised_at=series.at, error=error)


def _close_chords(block: DyadicBlock, spread: float) -> Chords:
    """Chords within the given spread if there are such. Halving a part quarters its spread."""
    finest = block.bits if block.profile.tabulable else MOST_SAMPLED_PART_BITS
    part_bits = min(_FIRST_PART_BITS, finest)
    while True:
        chords = block.chords(part_bits)
        if part_bits == finest or not chords.spread.max() > spread:
            return chords
        halvings = (np.log2(chords.spread.max()) - np.log2(max(spread, 1e-300))) / 2
        part_bits = int(min(part_bits + np.ceil(halvings), finest))
