"""One run or case: its fields, its medians over seeds, and its options in words."""

import math
import re
from collections.abc import Collection, Hashable, Iterable, Sequence
from copy import copy
from statistics import median
from typing import Any

from qnr_kernels.options.case import Case
from qnr_kernels.options.circuit import ALL_TO_ALL
from qnr_kernels.options.problem import MasterOptions, ProblemOptions
from qnr_kernels.records.record import Record
from qnr_kernels.report.data import evidence
from qnr_kernels.report.text import number
from qnr_kernels.wording import shortened

_LEADING = ("kernel", "model", "scheme", "method", "target")
# The seed gives a spread. The others add fields to a record, and change none.
_NEVER_A_DIFFERENCE = frozenset({"seed", "richardson", "drawing", "spacetime"})
OPTIONS = [
    o for o in dict.fromkeys((*_LEADING, *Case.model_fields)) if o not in _NEVER_A_DIFFERENCE
]
_PHYSICS = (
    *("model", *MasterOptions.model_fields, "input_digest", "amplitude"),
    *("lapse_scale", "shift", "tilt", "dynamical_gauge", "late_time"),
    *("separation", "alpha", "psi"),
)
_SET_UP = (
    *("domain_start", "domain_stop", "pulse_centre", "pulse_width", "observer"),
    *("final_time", "fit_start", "fit_stop"),
)
_PULSE = ("readout", "pulse_centre", "pulse_width", "observer")

_PHRASES = {
    **dict.fromkeys(("kernel", "model", "method", "target"), "{}"),
    **{o: "{} " + o for o in ("scheme", "recipe", "engine", "readout", "sampling", "machine")},
    "grid_qubits": "m = {}",
    "optimization_level": "level {}",
    "trotter_slices": "slices {}",
    "trotter_order": "order {}",
    "ell": "ℓ = {}",
}
_ABSENT = {"target": "not transpiled", "engine": "not run"}
_LONGEST_VALUE = 48
_FEW_DIFFERENCES = 2


class Row:
    """A record's fields by name, with None for those that it lacks.

    It adds three fields to group by. Rows of one `problem` have errors that can be compared, rows
    of one `hardware` have gates that can, and rows of one `pulse` have signals that can.
    """

    def __init__(self, record: Record) -> None:
        self._fields: dict[str, Any] = dict(record)
        self.labels = record.described
        self.seeds: Sequence[Row] = [self]
        in_id = frozenset(re.findall(r" (\w+)=", record.case_id))
        self.explicit = (in_id & self._fields.keys()) - _NEVER_A_DIFFERENCE
        """The options that its case set, and did not leave to their defaults."""
        self.options: dict[str, Any] = {name: _or_default(name, self[name]) for name in OPTIONS}
        # Options of a later release are known only from the case's id.
        self.options |= {name: str(self[name]) for name in sorted(self.explicit - set(OPTIONS))}
        pulse = [self.options[option] for option in _PULSE]
        # A default set-up may follow the grid and the shots, and must not break a curve.
        self.options |= dict.fromkeys(set(_SET_UP) - self.explicit)
        if "method" not in self.explicit and record.method not in (None, "tuned"):
            self.options["method"] = "cheapest"
        # Two files of one name may hold different things.
        self.options["input_digest"] = record.input_digest

        self.is_sampled = record.engine == "sampler"
        self.is_noisy = record.data_source in ("noise-model", "device")
        self.is_stepping = record.kernel in ("step", "evolution")
        self.is_shortened = self["shortened_from_steps"] is not None
        self.is_doubtful = bool(self["doubtful"])
        self.judged_by_frequency = self.labels.judged_by == "frequency"
        self.counted = evidence.COUNTED.get(self["counted"], evidence.UNSTATED)
        self.source = evidence.SOURCES.get(self["data_source"], evidence.UNSTATED)
        if self.source == evidence.IDEAL and self.is_sampled:
            self.source = evidence.IDEAL_SHOTS
        self._fields |= self.options | {
            "problem": str([(o, self.options.get(o)) for o in self.problem_options]),
            "hardware": record.target or ALL_TO_ALL,
            "pulse": str(pulse),
            "source": self.source,
        }

    @staticmethod
    def pooling(seeds: Sequence["Row"]) -> "Row":
        """The first of some runs, which knows the others. It is doubtful if half of them are."""
        case = copy(seeds[0])
        case.seeds = seeds
        case.is_doubtful = 2 * sum(seed.is_doubtful for seed in seeds) >= len(seeds)
        return case

    def __getitem__(self, name: str) -> Any:
        return self._fields.get(name)

    def median(self, field: str) -> Any:
        """Over its seeds, with counts kept exact. A seed that gave no value counts as the worst."""
        values = [math.inf if seed[field] is None else seed[field] for seed in self.seeds]
        if not math.isfinite(middle := median(values)):
            return None
        return int(middle) if isinstance(min(values), int) and middle == int(middle) else middle

    def spread(self, field: str) -> tuple[Any, Any]:
        """The least and the greatest over its seeds, if they differ."""
        values = {seed[field] for seed in self.seeds} - {None}
        return (min(values), max(values)) if len(values) > 1 else (None, None)

    def settings(self, without: Iterable[str] = ()) -> Hashable:
        """Equal for rows that differ in no other option. A device run is not its forecast."""
        options = self.options | dict.fromkeys(without)
        return tuple(options), tuple(options.values()), self.source == evidence.DEVICE

    @property
    def scheme(self) -> str | None:
        """Its scheme, if that makes a difference to it."""
        return self["scheme"] if self.mentions("scheme") else None

    @property
    def problem_options(self) -> list[str]:
        """What is solved, and not how. A signal, unlike a mode, depends on the whole set-up."""
        set_up = () if self.judged_by_frequency else ProblemOptions.model_fields
        return list(dict.fromkeys((*_PHYSICS, *(o for o in set_up if o in self.explicit))))

    @property
    def problem(self) -> str:
        return self.phrase(filter(self.mentions, self.problem_options))

    @property
    def nearness_to_defaults(self) -> int:
        """Largest for a case that leaves every detail at its default, and no component out."""
        details = self.explicit - {*_LEADING, "grid_qubits", "engine"}
        return -sum(1 + (self[option] == "none") for option in details)

    def describe(self, without: Collection[str] = ()) -> str:
        """The leading options, and those that the case set."""
        return self.phrase(o for o in self.options if self.mentions(o) and o not in without)

    def mentions(self, option: str) -> bool:
        """Whether a description of this row needs the option."""
        if option == "scheme":
            return option in self.explicit or (self.is_stepping and self["engine"] != "classical")
        if option in _ABSENT and self[option] is None:
            return False
        return option in _LEADING or option in self.explicit or option == "grid_qubits"

    def phrase(self, options: Iterable[str]) -> str:
        """Its values of some options, as in "walk scheme, m = 6"."""
        recipe = {"method": "recipe"} if self.is_stepping else {}
        phrases = (_phrase(recipe.get(o, o), self.options.get(o)) for o in options)
        return ", ".join(filter(None, phrases))


def _or_default(option: str, value: object) -> object:
    """An option that does not apply is null, or in a record of the first release its default."""
    if option == "readout":
        return value or "field"  # The first release had no other.
    return Case.model_fields[option].default if value is None and option not in _ABSENT else value


def _phrase(option: str, value: object) -> str | None:
    words = option.replace("_", " ")
    if value is None:
        return _ABSENT.get(option)
    if option == "shots" and isinstance(value, int):
        return f"{number(float(value), 12)} shots"
    if isinstance(value, bool):
        return words if value else f"no {words}"
    text = f"{value:.10g}" if isinstance(value, float) else shortened(str(value), _LONGEST_VALUE)
    return _PHRASES.get(option, words + " {}").format(text)


def title_and_labels(rows: Sequence[Row], without: Collection[str] = ()) -> tuple[str, list[str]]:
    """A title of what the rows share, and for each a label of the options that differ."""
    options = [o for o in dict.fromkeys(o for row in rows for o in row.options) if o not in without]
    differing = [o for o in options if len({row.options.get(o) for row in rows}) > 1]
    # A default that the model fills in follows from options that are named already.
    mentioned = [o for o in differing if any(row.mentions(o) for row in rows)]
    always = mentioned if len(mentioned) <= _FEW_DIFFERENCES else ("readout",)
    brief = [row.phrase(o for o in mentioned if o in always or row.mentions(o)) for row in rows]
    full = [row.phrase(differing) for row in rows]
    labels = brief if len(set(brief)) == len(set(full)) else full
    title = max(rows, key=lambda row: len(row.explicit)).describe([*without, *differing])
    return title, [label or ("default" if differing else "") for label in labels]


def caveats(rows: Iterable[Row]) -> str:
    """What the rows' models say must be known of their frequencies."""
    return " ".join(dict.fromkeys(row.labels.caveat for row in rows if row.labels.caveat))
