"""The errors that users are meant to read."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. Its one argument is a line that names the cause, and `qnr` then exits with 2.

    >>> from qnr_kernels import Case, InputError
    >>> try:
    ...     Case(grid_qubits=0)
    ... except InputError as error:
    ...     print(error)
    grid_qubits cannot be 0: it should be greater than or equal to 1
    """


class NotApplicableError(InputError):
    """Valid options that make no sense together, or pass a limit. A sweep skips such a case.

    A method of your own raises it, with a line that says why, for a task that it cannot do.

    >>> from qnr_kernels import Case, measure
    >>> measure(Case(kernel="coin", method="walsh"))
    Traceback (most recent call last):
    qnr_kernels.errors.NotApplicableError: the walsh method is approximate; give a --tolerance
    """


def unknown_name(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one that is."""
    choices = list(known)
    nearest = get_close_matches(str(name), choices, n=1, cutoff=0.5)
    hint = f" did you mean {nearest[0]!r}?" if nearest else ""
    listing = f" choose from {', '.join(choices)}" if len(choices) <= 24 or not nearest else ""
    return InputError(f"unknown {kind} {name!r};{hint}{listing}")
