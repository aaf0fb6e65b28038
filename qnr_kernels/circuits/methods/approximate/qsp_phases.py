"""The rotations of generalised quantum signal processing (Motlagh and Wiebe, 2024).

With w = e^(iφ), n signals diag(w^(−½), w^(½)) between n + 1 rotations make [[P, −Q*], [Q, P*]],
where w^(n/2) P and w^(n/2) Q are polynomials of degree n. They are held as their coefficients.
"""

import numpy as np

from qnr_kernels.arrays import Complexes, Reals

_OVERSAMPLING = 8


def nearly_unitary(series: Complexes, slack: float, most_signals: int) -> Complexes | None:
    """For θ = Re Σ series[row, k] w^k, a short P ≈ e^(−iθ/2) with 1 − |P| in [1, 3]·slack."""
    points = 1 << (4 * max(most_signals, series.shape[1])).bit_length()
    wanted = np.exp(-0.5j * np.fft.ifft(series, points, norm="forward").real)
    spectrum = np.fft.fft(wanted, norm="forward")
    orders = np.abs(np.fft.fftfreq(points, 1 / points))

    def close(half: int) -> bool:
        tail = np.fft.ifft(np.where(orders > half, spectrum, 0), norm="forward")
        return bool(np.abs(tail).max() <= slack)

    too_few, enough = -1, most_signals // 2
    if not close(enough):
        return None
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if close(middle) else (middle, enough)
    return np.asarray(spectrum[:, np.arange(-enough, enough + 1)] * (1 - 2 * slack))


def complement(p: Complexes) -> Complexes:
    """The Q with |P|² + |Q|² = 1 and no zero in the unit disc, from the logarithm of its size."""
    points = 1 << (_OVERSAMPLING * p.shape[1]).bit_length()
    squared = 1 - np.abs(np.fft.ifft(p, points, norm="forward")) ** 2
    logarithm = np.fft.fft(np.log(np.maximum(squared, 1e-300)), norm="forward")
    logarithm[:, 0] /= 2
    outer = np.exp(np.fft.ifft(logarithm[:, : points // 2], points, norm="forward"))
    return np.fft.fft(outer, norm="forward")[:, : p.shape[1]]


def layers(p: Complexes, q: Complexes) -> tuple[Reals, Reals, Reals]:
    """Angles for RZ(first), and then RY(tilts[k]), RZ(turns[k]) with a signal between the layers.

    Layers come off the end one by one, which is stable because Q has no zero in the disc.
    """
    tilts, turns = np.zeros((2, p.shape[1], len(p)))
    for k in reversed(range(p.shape[1])):
        # The first column of the last layer lies along the constant terms.
        tilts[k] = 2 * np.arctan2(np.abs(q[:, 0]), np.abs(p[:, 0]))
        turns[k] = np.angle(q[:, 0]) - np.angle(p[:, 0])
        p, q = _tilted(*_turned(p, q, -turns[k]), -tilts[k])
        if k:
            p, q = p[:, :-1], q[:, 1:]
    return -2 * np.angle(p[:, 0]), tilts, turns


def product(first: Reals, tilts: Reals, turns: Reals) -> tuple[Complexes, Complexes]:
    """The P and Q that the angles really make."""
    p = np.exp(-0.5j * first)[:, None]
    q = nothing = np.zeros_like(p)
    for k, (tilt, turn) in enumerate(zip(tilts, turns, strict=True)):
        if k:
            p, q = np.hstack([p, nothing]), np.hstack([nothing, q])
        p, q = _turned(*_tilted(p, q, tilt), turn)
    return p, q


def _tilted(p: Complexes, q: Complexes, angles: Reals) -> tuple[Complexes, Complexes]:
    cosine, sine = np.cos(angles / 2)[:, None], np.sin(angles / 2)[:, None]
    return cosine * p - sine * q, sine * p + cosine * q


def _turned(p: Complexes, q: Complexes, angles: Reals) -> tuple[Complexes, Complexes]:
    phase = np.exp(0.5j * angles)[:, None]
    return p / phase, q * phase
