"""Records as a pandas DataFrame, and back."""

import warnings
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args, get_origin

from pydantic import ValidationError

from qnr_kernels.errors import InputError
from qnr_kernels.records.estimate import EstimateResults
from qnr_kernels.records.record import Record
from qnr_kernels.records.store import first_fault

if TYPE_CHECKING:
    import pandas as pd

Records: TypeAlias = "Iterable[Record] | Record | pd.DataFrame | pd.Series"

_EXACT_FLOATS = 2**53
_DTYPES: dict[object, str] = {bool: "boolean", int: "Int64", float: "float64", str: "string"}


def to_dataframe(records: Records) -> "pd.DataFrame":
    """One row a record and one column a field, whose type does not depend on what is null.

    `records` is one record, several, or rows of such a frame. Counts are `Int64`, or Python's
    integers if one is too large for that. Lists and dictionaries stay whole in their cells.
    `pandas.DataFrame(records)` works too, and guesses the types.

    >>> from qnr_kernels import Case, measure, to_dataframe
    >>> cases = [Case(kernel="advection", grid_qubits=m, target=None) for m in (4, 5)]
    >>> to_dataframe(map(measure, cases))[["grid_qubits", "two_qubit_gates", "omega_real"]]
       grid_qubits  two_qubit_gates  omega_real
    0            4               20         NaN
    1            5               29         NaN
    """
    import pandas as pd

    rows = [record.model_dump() for record in as_records(records)]
    columns = {}
    for name in dict.fromkeys(("case_id", "status", *Record.model_fields, *chain(*rows))):
        values = [row.get(name) for row in rows]
        field = Record.model_fields.get(name)
        dtype = field and _dtype(field.annotation)
        if not field and {type(value) for value in values if value is not None} == {int}:
            dtype = "Int64"
        if dtype == "Int64" and any(abs(value or 0) >= 2**63 for value in values):
            dtype = "object"
        columns[name] = pd.Series(values, dtype=dtype)
    return pd.DataFrame(columns)


def as_records(given: Records) -> list[Record]:
    """What a user passed as some records: one, several, or rows of a DataFrame of them."""
    several = isinstance(given, Iterable) and not isinstance(given, Record)
    records: list[Any] = list(given) if several else [given]
    if all(isinstance(record, Record) for record in records):
        return records
    import pandas as pd

    if not isinstance(given, pd.DataFrame | pd.Series):
        kind = type(given).__name__
        raise InputError(f"this {kind} is not records, such as read_records(folder) gives")
    frame = given.to_frame().T if isinstance(given, pd.Series) else given
    # A field that is left out would take its default, and the record would be another case's.
    # An estimate's fields are only null, and frames saved by some releases lack them.
    present = {*frame.columns, *EstimateResults.model_fields}
    if missing := [name for name in Record.model_fields if name not in present]:
        more = f" and {len(missing) - 3} more" if len(missing) > 3 else ""
        raise InputError(
            f"this {type(given).__name__} lacks the records' {', '.join(missing[:3])}{more}; "
            "select rows of to_dataframe(records), and keep every column"
        )
    if len(twice := frame.columns[frame.columns.duplicated()]):
        raise InputError(f"this {type(given).__name__} has the column {twice[0]} twice; drop one")
    cells = frame.astype(object).where(frame.notna(), None).to_numpy()
    return [_record(dict(zip(map(str, frame.columns), row, strict=True))) for row in cells]


def _record(row: Mapping[str, Any]) -> Record:
    """A column that is no field of every record is null in the rows that never had it."""
    known = Record.model_fields
    fields = {k: _plain(k, cell) for k, cell in row.items() if cell is not None or k in known}
    try:
        return Record.model_validate(fields)
    except ValidationError as error:
        cause = first_fault(error)
        raise InputError(f"the row of {row['case_id']!r} is not a record ({cause})") from None


def _plain(name: str, cell: Any) -> object:
    """Undo what pandas does: NumPy's types, and floats for a column of counts and nulls."""
    value = cell.tolist() if hasattr(cell, "tolist") else cell
    whole, field = isinstance(value, float) and value.is_integer(), Record.model_fields.get(name)
    if not (whole and field and _dtype(field.annotation) == "Int64"):
        return value
    if abs(value) >= _EXACT_FLOATS:
        warnings.warn(f"pandas has rounded {name}, which to_dataframe keeps exact", stacklevel=1)
    return int(value)


def _dtype(annotation: object) -> str:
    """That of the first type that the annotation names."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        return _DTYPES[type(arguments[0])]
    if arguments and origin not in (list, dict):
        return _dtype(arguments[0])
    return _DTYPES.get(annotation, "object")
