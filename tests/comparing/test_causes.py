"""A comparison leads with what its changes share."""

from pathlib import Path

import pytest

from qnr_kernels import Case, compare, measure, read_records, to_dataframe
from qnr_kernels.circuits.methods import shifts

BASELINE = Path(__file__).parents[2] / "reports" / "baseline"


@pytest.fixture(scope="module")
def baseline():
    return read_records(BASELINE)


def changed(records, change):
    return [record.model_copy(update=change(record) or {}) for record in records]


def test_a_real_extra_cnot_is_traced_to_its_method(monkeypatch):
    cases = [
        *(Case(kernel="advection", method=method, grid_qubits=5) for method in ("ladder", "qft")),
        *(Case(kernel=kernel, grid_qubits=6) for kernel in ("coin", "step")),
        Case(grid_qubits=6, engine=None),
    ]
    cases = [case.replace(target=None) for case in cases]
    before, build = [*map(measure, cases)], shifts.synthesis_of
    # Its control is a work qubit, which is 0 by then.
    monkeypatch.setattr(
        shifts, "synthesis_of", lambda steps, n: build([*steps, ("cx", (n - 1, 0))], n)
    )
    shifts.ladder.cache_clear()
    try:
        after = [measure(c) if c.method != "qft" else r for c, r in zip(cases, before, strict=True)]
    finally:
        shifts.ladder.cache_clear()
    assert compare(before, after).causes == [
        f"ladder: +1 two-qubit gate, 3 cases (regression; up to +{before[-1].steps})"
    ]


def test_two_causes_are_told_apart(baseline):
    def change(record):
        if record.model == "webb" and record.signal_error:
            return {"signal_error": 1.5 * record.signal_error}
        if record.component_methods == {"advection": "line"}:
            return {"logical_two_qubit_gates": record.logical_two_qubit_gates - 2}
        return None

    errors, gates = compare(baseline, changed(baseline, change)).causes
    assert errors.startswith(("model=webb: signal_error +50%", "amplitude=0.01: signal_error +50%"))
    assert gates.startswith("line: -2 two-qubit gates")
    assert gates.endswith("(improvement)")


def test_cases_that_share_nothing_are_named_and_no_method_is_blamed(baseline):
    odd = [next(r for r in baseline if r.kernel == kernel) for kernel in ("tilt", "u2-coin")]
    after = changed(baseline, lambda r: r in odd and {"t_count": r.t_count + 3})
    assert compare(baseline, after).causes == [f"{r.case_id}: +3 T gates (regression)" for r in odd]


def test_a_changed_default_is_said_to_change_the_problem(baseline, monkeypatch):
    def change(record):
        if record.model == "poschl-teller":
            return {"final_time": 85.0, "observer": 8.0, "logical_two_qubit_gates": 1}
        return {"pulse_width": record.pulse_width and record.pulse_width * (1 + 1e-12)}

    default, gates = compare(changed(baseline, change), baseline).causes
    assert "model=poschl-teller" in default
    assert "no longer the same problem, as the default of observer (8 → " in default
    assert default.endswith("and 1 more changed (warning)")
    assert gates.endswith("two-qubit gates (regression)")
    monkeypatch.setattr(Case.model_fields["max_steps"], "default", 5)
    shortened = changed(baseline, lambda record: record.engine == "sampler" and {"max_steps": 5})
    (cause,) = compare(baseline, shortened).causes
    assert cause.startswith("engine=sampler: no longer the same problem")
    assert "max_steps (null → 5)" in cause


def test_a_filtered_dataframe_is_compared_as_its_records_are(baseline):
    frame = to_dataframe(baseline)
    coins = [record for record in baseline if record.kernel == "coin"]
    comparison = compare(frame[frame.kernel == "coin"], coins)
    assert (comparison.cases, comparison.changes) == (len(coins), [])


def test_the_table_leads_with_the_cause_and_is_short(qnr, baseline):
    worse = changed(baseline, lambda record: {"t_count": record.t_count + 1})
    Path("new.jsonl").write_text("".join(f"{r.model_dump_json()}\n" for r in worse))
    lines = qnr(f"compare {BASELINE} new.jsonl").out.splitlines()
    assert lines[0].startswith("FAILED")
    assert f"every case: +1 T gate, {len(baseline)} cases" in lines[1]
    assert len(lines) < 20
    assert qnr(f"compare {BASELINE} new.jsonl --all").out.count("t_count") == len(baseline)
