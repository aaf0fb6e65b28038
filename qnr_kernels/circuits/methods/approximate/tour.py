"""The order in which to visit parities, so that few CNOTs lead from each to the next."""

import numpy as np

from qnr_kernels.arrays import Integers

_MOST_POLISHED = 512


def steps_of(masks: Integers) -> Integers:
    """The bits to toggle on a round trip from parity 0 through the masks in order."""
    stops = np.concatenate([[0], masks, [0]]).astype(np.int64)
    return np.asarray(stops[1:] ^ stops[:-1])


def short_tour(masks: Integers) -> Integers:
    """An order of the masks: a Gray code's, with the bits used most changing fastest."""
    width = int(masks.max(initial=0)).bit_length()
    bits = masks[:, None] >> np.arange(width) & 1
    slowest_first = bits[:, np.argsort(bits.sum(axis=0), kind="stable")]
    ranks = np.bitwise_xor.accumulate(slowest_first, axis=1) @ (1 << np.arange(width))[::-1]
    order = np.argsort(ranks)
    return order[_uncrossed(masks[order])] if len(masks) <= _MOST_POLISHED else order


def _uncrossed(masks: Integers) -> Integers:
    """Reverse stretches of the tour for as long as that shortens it (2-opt)."""
    stops = np.concatenate([[0], masks, [0]]).astype(np.int64)
    order = np.arange(-1, len(masks) + 1)
    while True:
        before, after = stops[:-1], stops[1:]
        lengths = np.bitwise_count(before ^ after).astype(np.int64)
        long = np.flatnonzero(lengths > 1)
        gains = lengths[long, None] + lengths - np.bitwise_count(before[long, None] ^ before)
        gains -= np.bitwise_count(after[long, None] ^ after)
        gains[np.arange(len(long)), long] = 0
        if gains.max(initial=0) <= 0:
            return order[1:-1]
        row, other = divmod(int(gains.argmax()), len(lengths))
        stretch = slice(min(long[row], other) + 1, max(long[row], other) + 1)
        stops[stretch], order[stretch] = stops[stretch][::-1], order[stretch][::-1]
