"""Every scheme, and the way from a case to its own scheme and kind of problem."""

from collections import defaultdict
from collections.abc import Iterator

from qnr_kernels.errors import NotApplicableError, unknown_name
from qnr_kernels.kernels.master.schemes import MASTER_SCHEMES
from qnr_kernels.kernels.plugins import load_plugins
from qnr_kernels.kernels.recipes import PART_METHODS
from qnr_kernels.kernels.scheme import KernelEntry, Scheme
from qnr_kernels.kernels.space.scheme import SPACE_SCHEMES
from qnr_kernels.kernels.webb.schemes import WEBB_SCHEMES
from qnr_kernels.options.case import Case, flag
from qnr_kernels.problems.problem import Problem
from qnr_kernels.problems.registry import PROBLEMS

SCHEMES: dict[str, Scheme] = {**MASTER_SCHEMES, **WEBB_SCHEMES, **SPACE_SCHEMES}
"""The first that solves a problem is its default."""
SAMPLE_TOLERANCE = 1e-2
"""What `registered_cases` allows a method that cannot be exact."""


def schemes_for(kind: type[Problem]) -> dict[str, Scheme]:
    return {name: scheme for name, scheme in SCHEMES.items() if issubclass(kind, scheme.solves)}


def kernels_for(kind: type[Problem]) -> dict[str, KernelEntry]:
    """Those of any of its schemes. Where two have one name, the earlier scheme's."""
    found: dict[str, KernelEntry] = {}
    for scheme in schemes_for(kind).values():
        found |= {name: entry for name, entry in scheme.kernels.items() if name not in found}
    return found


def check_names(case: Case) -> None:
    """Refuse a name that no model knows. That is a misspelling, which a sweep must not skip."""
    load_plugins(case.plugin)
    known: dict[str, list[str]] = defaultdict(list)
    for scheme in SCHEMES.values():
        for option, names in {"kernel": scheme.kernels, **scheme.names()}.items():
            known[option] += names
    known |= {"model": [name for kind in PROBLEMS for name in kind.models], "scheme": [*SCHEMES]}
    known |= {f"{part}_method": list(registry.methods) for part, registry in PART_METHODS.items()}
    for option, names in known.items():
        if getattr(case, option) not in (*names, None):
            raise unknown_name(option, getattr(case, option), dict.fromkeys(names))
    entries = (item for scheme in SCHEMES.values() for item in scheme.kernels.items())
    if case.method is not None:
        methods = [(kernel, name) for kernel, entry in entries for name in entry.methods()]
        if case.method not in (name for _, name in methods):
            own = dict.fromkeys(name for kernel, name in methods if kernel == case.kernel)
            raise unknown_name("method", case.method, own)


def kind_of(case: Case) -> type[Problem]:
    """That of the case's model or, with none given, the first that has what the case asks for."""
    if case.model is not None:
        return next(kind for kind in PROBLEMS if case.model in kind.models)
    implied = [kind for kind in PROBLEMS if kind.implied_by.intersection(case.given)]
    having = implied or [kind for kind in PROBLEMS if case.kernel in kernels_for(kind)]
    return next((kind for kind in having if case.scheme in schemes_for(kind)), having[0])


def scheme_of(case: Case) -> str:
    """The one that is named, or that an option implies, or else the model's default."""
    schemes, given = schemes_for(kind_of(case)), case.given
    implied = (name for name, scheme in schemes.items() if scheme.implied_by.intersection(given))
    return case.scheme or next(implied, next(iter(schemes)))


def foreign_options(kind: type[Problem], scheme: Scheme) -> list[str]:
    """The options that only other kinds of problem and other schemes take."""
    every = frozenset[str]().union(*(k.options for k in PROBLEMS))
    every = every.union(*(other.options for other in SCHEMES.values()))
    return sorted(every - kind.options - scheme.options)


def require_compatible(case: Case) -> None:
    """Refuse a kernel, scheme, method or option that belongs to another model or scheme."""
    kind = kind_of(case)
    model, schemes = f"the {case.model or next(iter(kind.models))} model", schemes_for(kind)
    _require(model, "kernel", case.kernel, list(kernels_for(kind)))
    _require(model, "scheme", case.scheme, list(schemes))
    scheme, owner = schemes[scheme_of(case)], f"the {scheme_of(case)} scheme"
    _require(owner, "kernel", case.kernel, list(scheme.kernels))
    methods = scheme.kernels[case.kernel].methods()
    _require(f"the {case.kernel} kernel", "method", case.method, list(methods))
    for option in sorted(set(foreign_options(kind, scheme)).intersection(case.given)):
        rival_takes_it = any(option in other.options for other in schemes.values())
        raise NotApplicableError(
            f"{flag(option)} does not apply to {owner if rival_takes_it else model}"
        )


def _require(owner: str, option: str, value: str | None, choices: list[str]) -> None:
    if value not in (*choices, None):
        raise NotApplicableError(
            f"{owner} has no {option} {value!r}; choose from {', '.join(choices)}"
        )


def registered_cases(*, variants: bool = True) -> Iterator[Case]:
    """A case for every method of every kernel, and for every variant with its default method."""
    load_plugins(None)
    for kind in PROBLEMS:
        schemes, model = schemes_for(kind), next(iter(kind.models))
        # The variants of the first scheme of a class name the others. The default goes unnamed.
        firsts = dict[type[Scheme], str | None]()
        for name, scheme in schemes.items():
            firsts.setdefault(type(scheme), name if firsts else None)
        for scheme_class, named in firsts.items():
            for kernel, entry in scheme_class.kernels.items():
                base = Case(kernel=kernel, model=model, scheme=named)
                for method, exact in entry.methods().items():
                    yield base.replace(method=method, tolerance=0.0 if exact else SAMPLE_TOLERANCE)
                for variant in entry.variants if variants else ():
                    yield base.replace(**variant)
