"""What a case takes from outside the package: users' methods and potentials."""

import hashlib
import inspect
import pickle
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

import cloudpickle

from qnr_kernels.kernels.plugins import REGISTERED, Builder
from qnr_kernels.kernels.recipes import PART_METHODS
from qnr_kernels.kernels.registry import SCHEMES, kind_of, scheme_of
from qnr_kernels.measuring.setup import readout_of
from qnr_kernels.options.case import Case
from qnr_kernels.records.provenance import input_digest
from qnr_kernels.sweeping.fingerprint import fingerprint

METHOD_OPTIONS = ("method", *(f"{part}_method" for part in PART_METHODS))

PartAndName = tuple[str, str]


def outside_methods(case: Case) -> list[PartAndName]:
    """The methods that the case names and a user registered."""
    return [
        (part, name)
        for part, name in REGISTERED
        if name in (case.method, getattr(case, f"{part}_method"))
    ]


def uses_outside_code(case: Case) -> bool:
    """Whether a method, the problem, the scheme or the readout of the case is a user's."""
    kinds = (kind_of(case), type(SCHEMES[scheme_of(case)]), type(readout_of(case)))
    homes = (kind.__module__ for kind in kinds)
    return bool(outside_methods(case)) or not all(h.startswith("qnr_kernels.") for h in homes)


def outside_digest(case: Case) -> str | None:
    """The digest of the case's input files, and of the user's functions that no such file holds."""
    functions = [value for _, value in case if callable(value)]
    builds = (REGISTERED[key] for key in outside_methods(case))
    functions += [build for build in builds if not _defined_in(build, case.plugin)]
    if not functions:
        return input_digest(case)
    contents = b"\0".join(fingerprint((input_digest(case), *functions)))
    return hashlib.sha256(contents).hexdigest()[:16]


def _defined_in(function: Builder, plugin: str | None) -> bool:
    with suppress(TypeError):
        file = Path(inspect.getfile(inspect.unwrap(function)))
        return plugin is not None and file.resolve() == Path(plugin).resolve()
    return False


def packed_methods(case: Case) -> dict[PartAndName, bytes]:
    """The case's outside methods, for a process that may not find them by itself."""
    packed = {}
    for part, name in outside_methods(case):
        try:
            packed[part, name] = cloudpickle.dumps(PART_METHODS[part].methods[name])
        except Exception:
            if case.plugin is None:
                raise
    return packed


@contextmanager
def borrowed(methods: Mapping[PartAndName, bytes]) -> Iterator[None]:
    """Register, for a while, methods that another process has verified.

    They stand in for any of the same name here, which may be from before a user changed them.
    """
    sent = {key: pickle.loads(packed) for key, packed in methods.items()}
    own = {(part, name): PART_METHODS[part].methods.get(name) for part, name in sent}
    for (part, name), method in sent.items():
        PART_METHODS[part].methods[name] = method
    try:
        yield
    finally:
        for (part, name), method in own.items():
            del PART_METHODS[part].methods[name]
            if method is not None:
                PART_METHODS[part].methods[name] = method
