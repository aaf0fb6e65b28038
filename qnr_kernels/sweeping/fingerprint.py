"""Tells whether a user's function has changed between two runs, wherever it was defined.

A pickle will not do: it holds file names and line numbers, and a notebook's differ from run to run.
"""

import inspect
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from types import CodeType, FunctionType
from typing import Any

_PLAIN = (bool, int, float, complex, str, bytes, type(None))
_LIBRARY_FOLDERS = tuple(map(sysconfig.get_path, ("stdlib", "purelib", "platlib")))


def fingerprint(value: object, seen: dict[int, object] | None = None) -> Iterator[bytes]:
    """A function's code, with the data and the user's own code that it refers to."""
    seen = {} if seen is None else seen
    if isinstance(value, _PLAIN):
        yield repr(value).encode()
    elif isinstance(value, set | frozenset):
        yield from sorted(b"".join(fingerprint(item, dict(seen))) for item in value)
    elif isinstance(value, tuple):
        for item in value:
            yield from fingerprint(item, seen)
    elif id(value) not in seen:
        seen[id(value)] = value  # Held, so that no other object takes its id.
        yield from fingerprint(_contents(value), seen)


def _contents(value: Any) -> tuple[object, ...]:
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, value.co_consts
    if isinstance(value, FunctionType):
        return value.__code__, value.__defaults__, value.__kwdefaults__, *_referred_to(value)
    if inspect.ismethod(value):
        return value.__func__, value.__self__
    if isinstance(value, property):
        return (value.fget,)
    if inspect.ismodule(value) or (inspect.isclass(value) and _is_library(value.__module__)):
        return (value.__name__,)
    if inspect.isclass(value):
        members = vars(value).items()
        return *value.__bases__, *(m for name, m in members if name[:2] != "__" or callable(m))
    if hasattr(value, "__wrapped__"):
        return (value.__wrapped__,)
    # What pickle would store: an array's numbers, an object's attributes, only a logger's name.
    with suppress(Exception):
        stored = value.__reduce_ex__(4)
        parts = [stored] if isinstance(stored, str) else stored[1:]
        return type(value), *(tuple(p) if isinstance(p, Iterator) else p for p in parts)
    return type(value), getattr(value, "__dict__", None)


def _referred_to(function: FunctionType) -> Iterator[object]:
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # The cell is empty.
            yield cell.cell_contents
    names = list(_names(function.__code__))
    for value in map(function.__globals__.get, names):
        if inspect.ismodule(value) and not _is_library(value.__name__):
            yield tuple(map(vars(value).get, names))
        # A library's functions are covered by its version.
        home = getattr(value, "__module__", None) if inspect.isroutine(value) else None
        is_borrowed = home not in (None, function.__module__) and _is_library(str(home))
        yield getattr(value, "__name__", None) if is_borrowed else value


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _is_library(module: str) -> bool:
    file = getattr(sys.modules.get(module), "__file__", None) or ""
    is_ours_or_pythons = module.partition(".")[0] in ("qnr_kernels", *sys.stdlib_module_names)
    return module != "__main__" and (is_ours_or_pythons or file.startswith(_LIBRARY_FOLDERS))
