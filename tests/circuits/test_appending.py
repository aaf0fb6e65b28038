"""Qiskit's private names are short cuts, and nothing depends on them."""

import re
from pathlib import Path

import numpy as np
import pytest

import qnr_kernels
from qnr_kernels.circuits import appending
from qnr_kernels.circuits.ands import measured_form
from qnr_kernels.circuits.clifford import with_exact_angles
from qnr_kernels.circuits.methods.rotations import gray_path
from qnr_kernels.circuits.reflection import Reflection
from qnr_kernels.cost.guard import with_symbolic_angles


def built():
    path, ands = gray_path(np.sqrt(np.arange(16.0))), Reflection(4).synthesis
    circuits = [path, with_exact_angles(path), with_symbolic_angles(gray_path(np.ones(4)))[0]]
    circuits += [ands.build(), ands.inverse().build(), measured_form(ands.build())]
    return [
        [
            (
                step.name,
                step.qubits,
                step.is_control_flow() or list(map(str, step.operation.params)),
            )
            for step in circuit.data
        ]
        for circuit in circuits
    ]


@pytest.mark.parametrize("gone", ["_append", "_standard_gate", "from_standard"])
def test_the_public_way_builds_the_same_circuits(gone, monkeypatch):
    quick, asked = built(), set()

    # Qiskit itself still needs the name, so it is hidden from this package alone.
    def without(owner, name):
        asked.add(name)
        return None if name == gone else getattr(owner, name, None)

    monkeypatch.setattr(appending, "_private", without)
    assert built() == quick
    assert gone in asked


def test_no_module_uses_a_private_attribute_that_it_does_not_define():
    documented = {"_asdict", "_replace", "_exit"}
    for file in Path(qnr_kernels.__file__).parent.rglob("*.py"):
        source = file.read_text(encoding="utf-8")
        used = set(re.findall(r"\.(?<!self\.)(_[a-z]\w*)", source))
        assert used <= documented | set(re.findall(r"def (\w+)", source)), file
