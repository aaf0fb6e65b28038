"""Whether the quantum run beats the classical one."""

_SECONDS = {"years": 31_557_600, "days": 86_400, "hours": 3600, "minutes": 60, "s": 1, "ms": 1e-3}
_BYTES = {"EB": 1e18, "PB": 1e15, "TB": 1e12, "GB": 1e9, "MB": 1e6}
_FASTEST_T_GATE = 1e-9
"""Seconds. Without a physical estimate, a machine this fast gives a lower bound."""


def verdict(
    total_t_count: int, quantum_seconds: float | None, classical_seconds: float | None
) -> tuple[bool | None, str]:
    """True, false or unknown, and the sentence that says so."""
    if classical_seconds is None:
        return None, "Undecided: the classical solver does not reach this accuracy on its grids."
    if quantum_seconds is None:
        least = total_t_count * _FASTEST_T_GATE / classical_seconds
        if least <= 1:
            return None, "Undecided: there is no physical estimate to compare."
        return False, (
            f"No quantum advantage: even at one T gate a nanosecond, the quantum run takes "
            f"{least:.1e} times as long as the classical solver."
        )
    ratio = quantum_seconds / classical_seconds
    opening = "Quantum advantage" if ratio < 1 else "No quantum advantage"
    return ratio < 1, (
        f"{opening}: the quantum run takes {ratio:.1e} times as long as the classical solver."
    )


def span(seconds: float) -> str:
    """A time from milliseconds to years, to three digits."""
    return _in_units(seconds, _SECONDS)


def volume(size: float) -> str:
    """Bytes, to three digits."""
    return _in_units(size, _BYTES)


def _in_units(value: float, units: dict[str, float]) -> str:
    name = next((name for name, size in units.items() if value >= size), [*units][-1])
    return f"{value / units[name]:.3g} {name}"
