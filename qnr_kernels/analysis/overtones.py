"""Where the overtones of a barrier lie, given its fundamental.

Near its top a barrier is a parabola, whose n-th overtone has the fundamental's Re ω and dies
2n + 1 times as fast: B. F. Schutz and C. M. Will, Astrophys. J. 291, L33 (1985). A black hole's
overtones oscillate a little more slowly, and die a little faster still.
"""

from collections.abc import Sequence

_DAMPING = (0.9, 1.2)
"""The range of Im ωₙ / ((2n + 1) Im ω₀). It is 1 for Pöschl–Teller and 1.11 for scalar ℓ = 0."""
_REAL_RATIO = (0.8, 1.05)
"""The range of Re ωₙ / Re ω₀, its lower end to the power n + ½. Scalar ℓ = 0 has 0.78 at n = 1."""
_SLACK = 2.0
"""Uncertainties by which a frequency may lie outside these ranges."""


def overtone_guess(fundamental: complex, overtone: int) -> complex:
    """Where a search for the n-th overtone starts."""
    return complex(0.9 * fundamental.real, (2 * overtone + 1) * fundamental.imag)


def overtone_ladder(
    fundamental: complex, omegas: Sequence[complex], uncertainties: Sequence[float]
) -> list[int]:
    """The indices of overtones 1, 2, … among the frequencies, up to the first that is missing."""
    ladder: list[int] = []
    while True:
        overtone = len(ladder) + 1
        candidates = [
            index
            for index, (omega, uncertainty) in enumerate(zip(omegas, uncertainties, strict=True))
            if index not in ladder and _may_be(overtone, fundamental, omega, uncertainty)
        ]
        if not candidates:
            return ladder
        guess = overtone_guess(fundamental, overtone)
        distances = {index: abs(omegas[index] - guess) for index in candidates}
        ladder.append(min(distances, key=distances.__getitem__))


def _may_be(overtone: int, fundamental: complex, omega: complex, uncertainty: float) -> bool:
    # Overtones lie 2 |Im ω₀| apart, so a wider disc could not say which one it holds.
    if not _SLACK * uncertainty < -fundamental.imag:
        return False
    slack = _SLACK * uncertainty
    real, damping = abs(fundamental.real), -(2 * overtone + 1) * fundamental.imag
    lowest = real * _REAL_RATIO[0] ** (overtone + 0.5)
    along = omega.real if fundamental.real >= 0 else -omega.real
    return (
        lowest - slack <= along <= _REAL_RATIO[1] * real + slack
        and _DAMPING[0] * damping - slack <= -omega.imag <= _DAMPING[1] * damping + slack
    )
