"""The devices, and the qubits chosen on them."""

from itertools import pairwise

import pytest

from qnr_kernels.cost.layout import best_qubits, region_of, regions
from qnr_kernels.cost.targets import device, device_of
from qnr_kernels.options.circuit import DEVICES


@pytest.mark.parametrize("name", DEVICES)
def test_a_device_offers_only_working_couplers_and_holds_the_longest_shift(name):
    chip = device(name)
    dead = {pair for pair, cz in chip.backend.target["cz"].items() if cz.error == 1}
    assert dead
    assert dead.isdisjoint(chip.target["cz"])
    line = best_qubits(60, pairwise(range(60)), (), chip.target)
    assert all(pair in chip.target["cz"] for pair in pairwise(line))


def test_all_to_all_is_no_device():
    assert device_of("all-to-all") is None
    assert device_of(None) is None


def test_a_busy_pair_gets_one_of_the_best_couplers():
    target = device("fez").target
    chosen = tuple(best_qubits(2, [(0, 1)] * 100, (), target))
    errors = sorted(cz.error for cz in target["cz"].values())
    assert target["cz"][chosen].error <= errors[len(errors) // 50]


def test_a_triangle_has_no_place():
    assert best_qubits(3, [(0, 1), (1, 2), (2, 0)], (), device("fez").target) is None


@pytest.mark.parametrize("qubits", [2, 11, 32])
def test_regions_are_made_of_couplers(qubits):
    target = device("marrakesh").target
    found = regions(qubits, target)
    assert found
    for region, on in found:
        assert len(set(on)) == qubits
        assert all((on[one], on[other]) in target["cz"] for one, other in region.edges)


def test_qubits_that_are_apart_are_no_region():
    assert region_of([0, 100], device("fez").target) is None
