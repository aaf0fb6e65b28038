"""Tables in NumPy and HDF5 files. An array's size is checked before any of it is read."""

import io
import math
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from posixpath import basename, dirname
from tokenize import TokenError
from typing import IO, Any

import numpy as np

from qnr_kernels.arrays import Numbers
from qnr_kernels.errors import InputError
from qnr_kernels.files.table import (
    MAX_TABLE_BYTES,
    MAX_TABLE_CELLS,
    MAX_TABLE_COLUMNS,
    MAX_TABLE_LINES,
    Table,
    listed,
)
from qnr_kernels.wording import shortened

_NUMERIC = "iufc"
_LEGEND_KEYS = ("legend", "columns", "column_names", "names")
_DAMAGE = (
    OSError, ValueError, KeyError, TypeError, RuntimeError, EOFError, OverflowError, TokenError,
    zipfile.BadZipFile, zlib.error,
)  # fmt: skip


@dataclass(frozen=True)
class _Stored:
    """An array that has not been read yet."""

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    read: Callable[[], Numbers]
    legend: Callable[[], tuple[str, ...]] = tuple

    @property
    def is_table(self) -> bool:
        if self.dtype.names:
            return len(self.shape) == 1
        return len(self.shape) == 2 and min(self.shape) > 1 and self.dtype.kind in _NUMERIC

    @property
    def is_column(self) -> bool:
        return len(self.shape) == 1 and self.shape[0] > 1 and self.dtype.kind in _NUMERIC


def read_npy(data: bytes, source: str) -> Table:
    with _reading(source, "NumPy"):
        stored = _npy(partial(io.BytesIO, data))
        if not stored.is_table:
            raise InputError(
                f"{source} holds an array of {stored.dtype.name} shaped {stored.shape}; it needs "
                "two or more columns of numbers, as numpy.column_stack makes them"
            )
        return _table({"": stored}, source)


def read_npz(data: bytes, source: str, dataset: str | None) -> Table:
    with _reading(source, "NumPy"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [name for name in archive.namelist() if name.endswith(".npy")]
        if not members:
            raise InputError(f"{source} is a zip archive; unpack it, or export it as plain text")
        arrays = {name[:-4]: _npy(partial(archive.open, name)) for name in members}
        return _chosen(arrays, source, dataset)


def read_hdf5(file: IO[bytes], source: str, dataset: str | None) -> Table:
    import h5py

    arrays: dict[str, _Stored] = {}

    def note(name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and item.shape:
            read, legend = partial(_read_dataset, item, source), partial(_legend, item)
            arrays[name] = _Stored(item.shape, item.dtype, read, legend)

    with _reading(source, "HDF5"), h5py.File(file, "r") as root:
        if re.search("xor|diff|rpx|rpd", str(root.attrs.get("sxs_format", "")), re.IGNORECASE):
            raise InputError(
                f"{source} is in SXS's packed format; load it with the sxs package, and save "
                "the time and one mode as columns"
            )
        root.visititems(note)
        return _chosen(arrays, source, dataset)


@contextmanager
def _reading(source: str, kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        cause = shortened(str(error), 120)
        raise InputError(f"{source} is damaged, or cannot be read as {kind}: {cause}") from None


def _npy(opener: Callable[[], IO[bytes]]) -> _Stored:
    npy: Any = np.lib.format
    with opener() as file:
        is_first = npy.read_magic(file) == (1, 0)
        head = io.BytesIO(file.read(1 << 17))
    shape, _, dtype = (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(head)
    return _Stored(shape, dtype, lambda: npy.read_array(opener(), allow_pickle=False))


def _read_dataset(item: Any, source: str) -> Numbers:
    if item.external or item.is_virtual:
        raise InputError(f"{source}: {item.name} is stored in other files; name one of those")
    # A chunk is unpacked whole, even if the dataset fills little of it.
    if item.chunks and math.prod(item.chunks) * item.dtype.itemsize > MAX_TABLE_BYTES:
        raise _too_large(source)
    return np.asarray(item[()])


def _legend(item: Any) -> tuple[str, ...]:
    """SpEC and SpECTRE name a dataset's columns in its attribute Legend."""
    for key in item.attrs:
        if key.lower() in _LEGEND_KEYS:
            entries = np.ravel(item.attrs[key]).tolist()
            names = [
                n.decode(errors="replace") if isinstance(n, bytes) else str(n) for n in entries
            ]
            return tuple(re.split(r",\s*|\s+", names[0].strip()) if len(names) == 1 else names)
    return ()


def _chosen(arrays: Mapping[str, _Stored], source: str, dataset: str | None) -> Table:
    """A table is an array of columns, or a group whose one-dimensional arrays are equally long."""
    tables = {name: {"": stored} for name, stored in arrays.items() if stored.is_table}
    groups: dict[tuple[str, int], dict[str, _Stored]] = {}
    for name, stored in arrays.items():
        if stored.is_column:
            groups.setdefault((dirname(name), stored.shape[0]), {})[basename(name)] = stored
    tables |= {name or "/": parts for (name, _), parts in sorted(groups.items()) if len(parts) > 1}
    if not tables:
        raise InputError(f"{source} holds no dataset with two or more columns of numbers")

    wanted = (dataset or "").strip("/")
    found = [name for name in tables if dataset is not None and name.strip("/") == wanted]
    found = found or [name for name in tables if not wanted or name.endswith(f"/{wanted}")]
    if len(found) == 1:
        return replace(_table(tables[found[0]], source), dataset=found[0])
    near = found or [name for name in tables if wanted in name] or list(tables)
    # The quadrupole is what most people want, so a long list must not lose it.
    near.sort(key=lambda name: "l2_m2" not in name)
    fault = f"holds {len(found)} datasets" if found else f"has no table {shortened(wanted, 80)!r}"
    raise InputError(
        f"{source} {fault}; name one with --dataset: {listed([shortened(n, 200) for n in near])}"
    )


def _table(parts: Mapping[str, _Stored], source: str) -> Table:
    _check_size(list(parts.values()), source)
    columns: list[Numbers]
    if "" not in parts:
        names, columns = tuple(parts), [stored.read() for stored in parts.values()]
    elif (array := parts[""].read()).dtype.names:
        names, columns = array.dtype.names, [array[name] for name in array.dtype.names]
    else:
        names = parts[""].legend()
        # A signal has more samples than columns, so a wide array holds it in rows.
        in_rows = array.shape[1] > array.shape[0] and len(names) != array.shape[1]
        columns = list(array if in_rows else array.T)
    rows = len(columns[0])
    faults = {
        index: f"column {index + 1} does not hold numbers"
        for index, column in enumerate(columns)
        if column.dtype.kind not in _NUMERIC or column.ndim > 1
    }
    if not rows:
        raise InputError(f"{source} holds no rows of numbers")
    values = np.empty(
        (rows, len(columns)), complex if any(map(np.iscomplexobj, columns)) else float
    )
    for index, column in enumerate(columns):
        values[:, index] = np.nan if index in faults else column
    named = names if len(names) == len(columns) else ()
    lines = np.arange(1, rows + 1)
    return Table(source, values, lines, named, (" ".join(names),), faults, counted_in="row")


def _check_size(arrays: list[_Stored], source: str) -> None:
    cells = sum(math.prod(a.shape) * len(a.dtype.names or "1") for a in arrays)
    size = sum(math.prod(a.shape) * a.dtype.itemsize for a in arrays)
    rows = max(arrays[0].shape)
    if size > MAX_TABLE_BYTES or cells > MAX_TABLE_CELLS or rows > MAX_TABLE_LINES:
        raise _too_large(source)
    if cells > MAX_TABLE_COLUMNS * rows:
        raise InputError(f"{source} has more than the limit of {MAX_TABLE_COLUMNS:,} columns")


def _too_large(source: str) -> InputError:
    return InputError(
        f"{source} unpacks to more than the limit of {MAX_TABLE_BYTES / 1e6:.3g} MB, "
        f"{MAX_TABLE_LINES:,} rows or {MAX_TABLE_CELLS:,} numbers; thin it out"
    )
