"""The report of some records, section by section."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

from pandas import DataFrame

from qnr_kernels.physics.labels import OF_THE_PAPER
from qnr_kernels.records.record import Record
from qnr_kernels.report.data import evidence, scaling
from qnr_kernels.report.data.estimates import with_tasks
from qnr_kernels.report.data.frames import having, pooled, runs_of, select
from qnr_kernels.report.data.tradeoff import tradeoffs
from qnr_kernels.report.data.variables import (
    DEPTH,
    GATES,
    LOGICAL_DEPTH,
    LOGICAL_GATES,
    TOTAL_GATES,
)
from qnr_kernels.report.figures import catalogue, heatmaps, waveforms
from qnr_kernels.report.figures import estimates as estimate_figures
from qnr_kernels.report.figures.charts import Chart, components_figure
from qnr_kernels.report.figures.devices import noisy_figures
from qnr_kernels.report.figures.figure import Figure
from qnr_kernels.report.figures.frequencies import frequency_figures
from qnr_kernels.report.figures.tradeoffs import tradeoff_figures
from qnr_kernels.report.pages.document import Content, Document, Section
from qnr_kernels.report.pages.opening import Topic, with_opening
from qnr_kernels.report.prose import accuracy, cost, devices, estimates, overview
from qnr_kernels.report.prose.blocks import Paragraph
from qnr_kernels.report.tables import accuracy as accuracy_tables
from qnr_kernels.report.tables import appendix, checks
from qnr_kernels.report.tables import cost as cost_tables
from qnr_kernels.report.tables import devices as device_tables
from qnr_kernels.report.tables import estimates as estimate_tables
from qnr_kernels.wording import shortened

_LONGEST_TITLE = 200
_COST_WEIGHT = 0.3
"""Costs are cheap to count, so a study has many without being about them."""
_BREAK_EVEN_WEIGHT = 3
"""One break-even sums up many meshes, and is what a study that has it asks."""
_PAPER_ROWS = 3


def compose(records: Iterable[Record]) -> Document:
    """What has no data is left out, section and all."""
    every = runs_of(records)
    finished = every[every.status == "ok"]
    runs = finished[finished.accuracy.isna()]
    cases = pooled(runs)
    subjects = (
        _accuracy(runs, cases),
        _cost(runs, cases),
        _devices(runs, cases),
        _space(finished),
        _estimates(finished[finished.accuracy.notna()]),
    )
    sections = [
        *(section for section, _ in sorted(subjects, key=lambda subject: -subject[1].weight)),
        _section(
            "Waveforms and frequencies",
            _drawn(catalogue.WAVEFORMS, cases),
            heatmaps.spacetime_figure(runs),
            frequency_figures(runs),
        ),
        *_paper(runs, cases),
        _section("Circuits", overview.circuit_drawings(runs)),
        _section("Checks and warnings", checks.gate_checks(finished), checks.warning_tables(every)),
        _section("Cases without a full result", appendix.unfinished(every)),
        _section("Provenance", appendix.provenance(every)),
    ]
    studies = ", ".join(sorted({row["study"] for row in every.row if row["study"]}))
    title = shortened("qnr-kernels report" + f": {studies}" * bool(studies), _LONGEST_TITLE)
    document = Document(
        title, overview.summary(every), _without_thin(sections), alarm=overview.alarm(every)
    )
    return with_opening(document, (topic for _, topic in subjects))


def _section(title: str, *blocks: Iterable[Content], open_rows: int = 1) -> Section:
    return Section(title, list(chain(*blocks)), open_rows)


def _drawn(entries: Iterable[Chart | waveforms.TimeSeries], cases: DataFrame) -> Iterator[Figure]:
    return chain.from_iterable(entry.figures(cases) for entry in entries)


def _without_thin(sections: Sequence[Section]) -> list[Section]:
    """Without the figures that say no more than a row of a table, unless there are no others."""

    def thin(block: Content) -> bool:
        return isinstance(block, Figure) and all(plot.is_thin for plot in block.plots)

    if all(thin(b) for section in sections for b in section.blocks if isinstance(b, Figure)):
        return list(sections)
    return [replace(s, blocks=[b for b in s.blocks if not thin(b)]) for s in sections]


def _accuracy(runs: DataFrame, cases: DataFrame) -> tuple[Section, Topic]:
    every, experiments = tradeoffs(cases, GATES), tradeoffs(cases, TOTAL_GATES)
    circuits = [tradeoff for tradeoff in every if not tradeoff.row.is_sampled]
    leading = list(tradeoff_figures(circuits, experiments))
    section = _section(
        "Accuracy",
        leading,
        _drawn(catalogue.ACCURACY, cases),
        accuracy_tables.cheapest_experiments(experiments),
        accuracy.cheapest_finding(every),
        accuracy_tables.cheapest_circuits(every),
        accuracy_tables.convergence(cases),
    )
    ideal = [tradeoff for tradeoff in experiments if not tradeoff.row.is_noisy]
    pictures = [figure.name for figure in leading]
    answers = [accuracy.experiment_answer(ideal[0])] if ideal else []
    if circuits:
        answers.append(accuracy.circuit_answer(circuits[0]))
        answers += accuracy.convergence_answer(cases, circuits[0].row["model"])
    # A second problem is answered too, if the study is nearly as much about it.
    if len(circuits) > 1 and 2 * len(circuits[1].cases) > len(circuits[0].cases):
        answers.append(accuracy.circuit_answer(circuits[1]))
        pictures.append("accuracy-against-cost")
    weight = len(having(runs[~runs.is_noisy], "data_source"))
    return section, Topic(weight, answers, [*pictures, "error-against-grid-qubits"], essential=3)


def _cost(runs: DataFrame, cases: DataFrame) -> tuple[Section, Topic]:
    # A sampled run counts the gates of all its readouts, which are not the cost of a kernel.
    costed = cases[~cases.is_sampled]
    composites = scaling.composites(runs[~runs.is_sampled])
    laws = list(scaling.laws(costed, GATES, LOGICAL_GATES))
    section = _section(
        "Cost",
        _drawn(catalogue.COST, costed),
        components_figure(composites),
        cost.scaling_finding(costed, laws),
        cost_tables.scaling_laws("gate-laws", "two-qubit gates", laws),
        cost_tables.scaling_laws("depth-laws", "depth", scaling.laws(costed, DEPTH, LOGICAL_DEPTH)),
        cost.dominant_finding(composites),
        cost_tables.dominant_components(composites),
        cost_tables.each_case(costed),
    )
    unrun = select(costed, lambda row: not row["data_source"])
    methods = list(cost.method_answers(unrun, laws))
    others = [*devices.runnable_answer(unrun), *cost.dominant_answer(composites)]
    answers = [*methods[:1], *others]
    if methods and len(unrun) == len(cases):
        answers = [*methods[:2], *others, cost.COSTS_ALONE]
    pictures = [*["gates-against-grid-qubits"] * 3, "gates-against-method", "components"]
    weight = _COST_WEIGHT * sum(len(row.seeds) for row in unrun.row)
    return section, Topic(weight, answers, pictures)


def _devices(runs: DataFrame, cases: DataFrame) -> tuple[Section, Topic]:
    noisy = runs[runs.is_noisy & (runs.kernel == "evolution")]
    section = _section(
        "Shots and devices",
        noisy_figures(noisy),
        _drawn(catalogue.SAMPLED, cases),
        devices.runnable_finding(cases),
        device_tables.runnable_grids(cases),
        device_tables.sampled_runs(cases),
    )
    # Data from a real device outweigh all else.
    weight = len(runs) + 1 if (noisy.source == evidence.DEVICE).any() else len(noisy)
    pictures = ["error-by-device", "noisy-signal", "frequencies-by-device", "sampled-waveform"]
    return section, Topic(weight, list(devices.noisy_answers(noisy)), pictures, essential=2)


def _space(runs: DataFrame) -> tuple[Section, Topic]:
    """Its picture stands first wherever a study has one, and says nothing in words."""
    section = _section("The wave in space", heatmaps.slice_figures(runs), open_rows=2)
    return section, Topic(len(runs) + 1, [], ["slice"])


def _estimates(runs: DataFrame) -> tuple[Section, Topic]:
    break_evens = having(runs, "meshes")
    plain = with_tasks(runs.drop(break_evens.index))
    section = _section(
        "Error-corrected estimates",
        estimate_figures.break_even_figure(break_evens),
        estimate_figures.time_figure(plain),
        estimate_figures.qubits_figure(plain),
        estimate_figures.savings_figure(plain),
        estimates.price_finding(plain),
        estimate_tables.crossings(break_evens),
        estimate_tables.meshes(break_evens),
        estimate_tables.growth(plain),
        estimate_tables.savings(plain),
        estimate_tables.protocols(plain),
        estimate_tables.each_estimate(plain),
    )
    summaries = dict.fromkeys(row["summary"] for row in break_evens.row)
    pictures = ["break-even"] * (len(break_evens) > 1)
    pictures += [block.name for block in section.blocks if isinstance(block, Figure)]
    weight = len(runs) + _BREAK_EVEN_WEIGHT * len(break_evens)
    answers = [*summaries, *estimates.price_answers(plain)]
    return section, Topic(weight, answers, pictures, essential=2)


def _paper(runs: DataFrame, cases: DataFrame) -> Iterator[Section]:
    own = select(runs, lambda row: OF_THE_PAPER in row.labels.tags)
    # A study that only touches on the paper's equations shows their signal, and no more.
    if 2 * len(own) > len(runs) or any(map(catalogue.as_printed, own.row)):
        figures = [*_drawn(catalogue.PAPER, cases), *waveforms.initial_data_figure(runs)]
    else:
        figures = list(_drawn(catalogue.PSI4, cases))
    figures += waveforms.prepared_state_figure(runs)
    if figures:
        blocks: list[Content] = [Paragraph(catalogue.PAPER_NOTE), *figures]
        yield Section("Counterparts of the paper's figures", blocks, _PAPER_ROWS)
