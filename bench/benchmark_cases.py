"""What both suites measure, from the registry. Run as a script, it prints asv's tables as JSON."""

import json
from collections import defaultdict
from itertools import product

from qnr_kernels import Case, NotApplicableError
from qnr_kernels.benchmarking.tables import COUNTS, ERRORS, ON_DEVICE
from qnr_kernels.kernels.registry import kernels_for, registered_cases, schemes_for
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.problems.registry import PROBLEMS

DEVICE = "fez"
ROUTED = ("preparation", "advection", "coin", "lapse", "collision", "step")
"""The kernels that are tracked on the device. The others are made of the same parts."""
SPATIAL_METHODS = ("tuned", "paper", "ladder", "qft", "multiplexer", "tree")
"""In 3+1 the others take minutes, and each is tracked in one dimension."""
MAIN_COUNTS = ("two_qubit_gates", "depth", "logical_two_qubit_gates")
SLICES = (1, 2, 4, 8)
MODELS = {next(iter(kind.models)): kind for kind in PROBLEMS}
"""A kind of problem goes by its default model."""

# Grid qubits by purpose. The first of (model, kernel), the kernel, the model and None applies.
_SMALL = (1, 2, 3, 4)
_COSTLY = dict.fromkeys(("collision", "dynamical-lapse", "dynamical-shift"), _SMALL)
_SPACE = "schwarzschild-3d"
SIZES = {
    "counts": {None: (3, 4, 5, 6), "advection": (4, 6, 8, 10), **_COSTLY},
    "variants": {None: (3, 4, 5, 6), **_COSTLY},
    DEVICE: {None: (2, 3, 4, 5), "step": _SMALL, **_COSTLY},
    "accuracy": {None: (6, 7, 8, 9), "webb": (5, 6, 7, 8)},
    "slices": {None: (7, 8), "webb": (6,)},
}
_SPACE_SIZES = {"accuracy": (5, 6), "counts": _SMALL, "variants": _SMALL}
for _purpose, _sizes in SIZES.items():
    # There the grid qubits are those of one axis of three.
    _sizes |= {(_SPACE, k): _SPACE_SIZES.get(_purpose, (1,)) for k in kernels_for(MODELS[_SPACE])}

EVOLUTION_VARIANTS = {
    "regge-wheeler": [
        {"scheme": "spectral", "trotter_order": 4},
        {"scheme": "walk", "tolerance": 1e-3},
        {"model": "zerilli", "scheme": "walk"},
        {"scheme": "walk", "readout": "overlap"},
    ],
}
"""Evolutions whose errors are tracked beside those of each scheme."""

ESTIMATES = {
    "1e-2 by shots": {"accuracy": 1e-2, "sampling": "shots"},
    "1e-3": {"accuracy": 1e-3},
    "webb 1e-1": {"accuracy": 0.1, "model": "webb", "scheme": "balanced", "protocol": "coherent"},
}
PRICES = (
    *("logical_qubits", "total_toffoli_count", "total_t_count"),
    *("physical_qubits", "runtime_seconds"),
)


def table(purpose, model, kernel, metrics, *, name=None, fixed=None, module=None, **axes):
    """Every combination of the axes and any sizes. An axis maps each label to its options."""
    if by_key := SIZES.get(purpose):
        sizes = next(by_key[key] for key in ((model, kernel), kernel, model, None) if key in by_key)
        axes["grid_qubits"] = each("grid_qubits", sizes)
    cells = []
    for place in product(*axes.values()):
        options = {"model": model, "kernel": kernel, **(fixed or {})}
        for axis, label in zip(axes.values(), place, strict=True):
            options |= axis[label]
        cells.append((place, options))
    title = f"{model} {name or kernel}"
    return module or purpose, {
        "name": title,
        "axes": list(axes),
        "cells": cells,
        "metrics": metrics,
    }


def each(option, values):
    return {value: {option: value} for value in values}


def labelled(variants):
    return {" ".join(f"{key}={value}" for key, value in v.items()): v for v in variants}


def kernel_tables():
    methods, variants = defaultdict(dict), defaultdict(list)
    by_method = {case.case_id for case in registered_cases(variants=False)}
    for case in registered_cases():
        options = case.model_dump(exclude_defaults=True, exclude={"model", "kernel"})
        if case.case_id in by_method:
            methods[case.model, case.kernel][case.method] = options
        else:
            variants[case.model, case.kernel].append(options)
    for key, method in methods.items():
        unrun, spatial = {"engine": None}, MODELS[key[0]].dimensions > 1
        counts = [name for name in COUNTS if not (spatial and name == "two_qubit_depth")]
        if spatial:
            unrun["target"] = None
            method = {name: method[name] for name in method if name in SPATIAL_METHODS}
        yield table("counts", *key, counts, fixed=unrun, method=method)
        if key in variants:
            yield table("variants", *key, MAIN_COUNTS, fixed=unrun, variant=labelled(variants[key]))
        if key[1] in ROUTED and not spatial:
            yield table(DEVICE, *key, ON_DEVICE, fixed=unrun | {"target": DEVICE}, method=method)


def evolution_tables():
    for model, kind in MODELS.items():
        exact = resolve(Case(model=model, grid_qubits=6)).problem.exact_frequency() is not None
        errors = [error for error in ERRORS if exact or error != "error_vs_leaver"]
        judged = {"model": model, "kernel": "evolution", "fixed": {"target": None}}
        judged["metrics"] = (*errors, "logical_two_qubit_gates")
        schemes = each("scheme", schemes_for(kind))
        yield table("accuracy", **judged, name="schemes", scheme=schemes)
        if variants := labelled(EVOLUTION_VARIANTS.get(model, ())):
            yield table("accuracy", **judged, name="variants", variant=variants)
        if sliced := {name: v for name, v in schemes.items() if takes_slices(model, name)}:
            axes = {"scheme": sliced, "trotter_slices": each("trotter_slices", SLICES)}
            yield table("slices", **judged, name="slices", module="accuracy", **axes)


def estimate_tables():
    """An estimate picks its own grid."""
    cells = [((name,), options) for name, options in ESTIMATES.items()]
    yield "estimates", {"name": "headline", "axes": ["task"], "cells": cells, "metrics": PRICES}


def takes_slices(model, scheme):
    try:
        resolve(Case(model=model, scheme=scheme, grid_qubits=6, trotter_slices=SLICES[-1]))
    except NotApplicableError:
        return False
    return True


if __name__ == "__main__":
    modules = defaultdict(list)
    for module, listed in (*kernel_tables(), *evolution_tables(), *estimate_tables()):
        modules[module].append(listed)
    print(json.dumps(modules))
