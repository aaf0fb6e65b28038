"""What a case takes from outside the package: plugins' methods, and users' potentials."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from qnr_kernels.circuits.methods.registry import Method
from qnr_kernels.kernels.recipes import PART_METHODS
from qnr_kernels.options.case import Case

METHOD_OPTIONS = ("method", *(f"{part}_method" for part in PART_METHODS))

Methods = Mapping[tuple[str, str], Method[Any]]
"""By part and name."""


def outside_methods(case: Case) -> Methods:
    """The methods that the case names and a user registered."""
    return {
        (part, name): registry.methods[name]
        for part, registry in PART_METHODS.items()
        for name in (case.method, getattr(case, f"{part}_method"))
        if name in registry.methods and registry.methods[name].summary == "from a plugin"
    }


@contextmanager
def borrowed(methods: Methods) -> Iterator[None]:
    """Register, for a while, methods that another process has verified."""
    missing = [(part, name) for part, name in methods if name not in PART_METHODS[part].methods]
    for part, name in missing:
        PART_METHODS[part].methods[name] = methods[part, name]
    try:
        yield
    finally:
        for part, name in missing:
            del PART_METHODS[part].methods[name]
