"""The names in __all__: their examples, and how they behave in a notebook."""

import ast
import csv
import doctest
import inspect
import io
import pickle
import re
import subprocess
import sys
from itertools import pairwise

import numpy as np
import pandas as pd
import pydantic
import pytest

import qnr_kernels
from qnr_kernels import Case, InputError, Record, evolve, measure, to_dataframe
from qnr_kernels.report.pages.formats import results_csv

RELEASED = {
    *("Case", "InputError", "Move", "NotApplicableError", "Record", "build_circuit", "measure"),
    *("read_records", "register_advection", "register_preparation", "register_rotation"),
    *("run_sweep", "write_report"),
}


@pytest.fixture(scope="module")
def record():
    return measure(Case(kernel="advection", grid_qubits=4, tolerance=0.1, target=None))


@pytest.mark.parametrize("name", ["the package", *qnr_kernels.__all__])
@pytest.mark.usefixtures("own_registry", "no_workers")
def test_each_name_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    documented = getattr(qnr_kernels, name, qnr_kernels)
    assert documented.__name__ == name.replace("the package", "qnr_kernels")
    example = doctest.DocTestParser().get_doctest(documented.__doc__, {}, name, None, None)
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert result.attempted
    assert not result.failed


def documented_fields(kind):
    """The fields, of a class or of its bases, under which a docstring stands."""
    for base in kind.__mro__:
        if base.__module__.startswith("qnr_kernels."):
            (definition,) = ast.parse(inspect.getsource(base)).body
            for field, after in pairwise(definition.body):
                if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr):
                    yield field.target.id


# The fields of cases and records are in the reference, and tests/docs holds that.
@pytest.mark.parametrize("name", sorted({*qnr_kernels.__all__} - {"Case", "Record"}))
def test_each_argument_is_explained(name):
    public = getattr(qnr_kernels, name)
    is_class = inspect.isclass(public)
    if is_class and issubclass(public, Exception):
        assert "__init__" not in vars(public)
        return
    prose = public.__doc__.partition(">>>")[0]
    explained = {*re.findall(r"`\**(\w+)[^`]*`", prose), *re.findall(r"(?m)^[ -]*(\w+):", prose)}
    explained |= set(documented_fields(public) if is_class else ())
    assert [key for key in inspect.signature(public).parameters if key not in explained] == []


def test_dir_shows_the_interface_alone():
    shown = {name for name in dir(qnr_kernels) if not name.startswith("_")}
    assert RELEASED <= shown == set(qnr_kernels.__all__)
    assert "__version__" in dir(qnr_kernels)


def test_a_case_needs_nothing_slow_and_a_record_no_pandas():
    code = (
        "import sys, qnr_kernels as q; q.Case(); q.__version__; q.to_dataframe; print(*sys.modules)"
    )
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert {"numpy", "qiskit", "pandas", "matplotlib"}.isdisjoint(ran.stdout.split())


@pytest.mark.parametrize(
    ("options", "line"),
    [
        ({"grid_qubits": 0}, "grid_qubits cannot be 0"),
        ({"grid_qbits": 4}, "did you mean 'grid_qubits'"),
        ({"target": "fes"}, "did you mean 'fez'"),
        ({"target": 5}, "a BackendV2 or a Target"),
    ],
)
def test_a_bad_case_raises_one_line_that_pydantic_users_catch_too(options, line):
    with pytest.raises(InputError, match=line) as raised:
        Case(**options)
    assert isinstance(raised.value, pydantic.ValidationError)
    assert raised.value.errors()
    assert "\n" not in str(raised.value)
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)


def test_reprs_are_short_and_keep_text_as_text(record):
    case = Case(model="zerilli", potential="<b>.csv")
    assert eval(repr(case)) == case
    assert len(repr(record)) == len(str(record)) < 500
    marked = record.model_copy(update={"warnings": ["<b>"], "potential": "<b>"})
    for html in (case._repr_html_(), marked._repr_html_()):
        assert "&lt;b&gt;" in html
        assert "<b>" not in html


def test_records_make_a_dataframe(record):
    failed = Record(case_id="other", status="failed", a_later_field=1.5)
    for frame in (pd.DataFrame([record, failed]), to_dataframe([record, failed])):
        assert set(frame.columns) == {*Record.model_fields, "a_later_field"}
        assert list(frame["status"]) == ["ok", "failed"]
        assert frame["two_qubit_gates"][0] == 20
    types = frame.dtypes[["two_qubit_gates", "omega_real", "doubtful", "status"]]
    assert list(map(str, types)) == ["Int64", "float64", "boolean", "string"]
    assert dict(record) == dict(iter(record))


def test_a_count_past_64_bits_stays_exact():
    assert to_dataframe(Record(case_id="a", depth=2**70 + 1))["depth"][0] == 2**70 + 1


def test_the_csv_holds_lists_and_labels_as_json(record):
    (row,) = csv.DictReader(io.StringIO(results_csv([record])))
    read = pydantic.TypeAdapter(object).validate_json
    assert read(row["warnings"]) == record.warnings != []
    assert read(row["labels"])["frequency"] == record.labels.frequency


def test_evolve_gives_the_signal_that_its_record_thins():
    record, times, values = evolve(Case(model="webb", engine="classical", grid_qubits=9))
    assert len(times) == len(values) > 256 >= len(record.signal_times)
    kept = np.searchsorted(times, np.array(record.signal_times) * (1 - 1e-5))
    assert values[kept].real == pytest.approx(record.signal_real, rel=1e-5)
    with pytest.raises(InputError, match="use measure"):
        evolve(Case(kernel="step"))
