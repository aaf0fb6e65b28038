"""Prints the benchmark cases, as JSON, from the registry of the package that Python finds."""

import json

from qnr_kernels.kernels.registry import FAMILIES, registered_cases
from qnr_kernels.options.case import Case


def by_id(cases):
    return {case.case_id: case.model_dump(exclude_defaults=True) for case in cases}


def evolutions():
    for family in FAMILIES:
        for scheme in family.schemes:
            yield Case(model=next(iter(family.models)), scheme=scheme)
    for slices in (2, 4):
        yield Case(model="regge-wheeler", scheme="spectral", trotter_slices=slices)
        yield Case(model="webb", scheme="interference", method="paper", trotter_slices=slices)
    yield Case(model="regge-wheeler", scheme="spectral", trotter_order=4)
    yield Case(model="regge-wheeler", scheme="walk", tolerance=1e-3)
    yield Case(model="zerilli", scheme="walk")


if __name__ == "__main__":
    groups = {
        "kernels": registered_cases(),
        "methods": registered_cases(variants=False),
        "evolutions": evolutions(),
    }
    print(json.dumps({name: by_id(cases) for name, cases in groups.items()}))
