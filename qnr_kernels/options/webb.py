"""Options of the paper's WEBB model."""

from typing import Literal

from pydantic import Field

from qnr_kernels.options.base import Options

LapsePart = Literal["none", "encode", "control", "decode", "undecoded", "whole"]
Collision = Literal["jacobian", "heuristic", "effective", "split", "simplified", "none"]
Smoothing = Literal[
    "none", "average-space", "average-time", "average-both", "gaussian", "savitzky-golay"
]


class WebbOptions(Options):
    field_order: Literal[1, 2, 3, 4] | None = Field(
        None,
        description="WEBB: 1 is (a_r, K_R, n_r, K_T); 2 swaps the pairs; 3 is (n_r, K_T) alone; "
        "4 pads those with zeros.",
    )
    qubit_order: Literal[1, 2, 3] | None = Field(
        None, description="WEBB: one of the paper's orders of the registers."
    )
    lapse: LapsePart | None = Field(
        None,
        description="WEBB: how much of the lapse subroutine to build: none, encode, control, "
        "decode, undecoded (encode and control) or whole.",
    )
    lapse_scale: float | None = Field(
        None, ge=0.01, le=100, description="WEBB: the lapse at infinity; 1 by default."
    )
    shift: float | None = Field(
        None, ge=-100, le=100, description="WEBB: a uniform shift β; positive moves inward."
    )
    tilt: float | None = Field(None, gt=-1, lt=1, description="WEBB: a uniform A_r.")
    dynamical_gauge: bool = Field(
        False, description="WEBB: recompute the lapse and the shift from each readout."
    )
    collision: Collision | None = Field(
        None,
        description="WEBB: the collision's matrix: jacobian, heuristic, effective, split, "
        "simplified or none.",
    )
    collision_control: Literal["after", "before", "whole", "ancilla"] | None = Field(
        None,
        description="WEBB: collide after or before the lapse is decoded, or with the whole gate "
        "or only its ancilla controlled on the lapse.",
    )
    collision_method: str | None = Field(
        None, description="WEBB: overrides the recipe's collision; see qnr list."
    )
    carleman_order: int | None = Field(
        None, ge=1, le=3, description="WEBB: highest power of the Carleman lift; 2 by default."
    )
    boundary: Literal["leakage", "copy", "sponge", "bookkeeping", "none"] | None = Field(
        None, description="WEBB: leakage, copy, sponge, bookkeeping or none."
    )
    leak_probability: float | None = Field(
        None, gt=0, le=1, description="WEBB: p of the leakage operator; 1 by default."
    )
    step_smoothing: Literal["none", "gaussian", "average-space"] | None = Field(
        None, description="WEBB: smooth the fields between steps: gaussian or average-space."
    )
    late_time: bool = Field(
        False, description="WEBB: the long tortoise grid on which the growing mode dominates."
    )
    fit: Literal["damped-sine", "integrated", "pencil"] | None = Field(
        None, description="WEBB: the paper's damped-sine or integrated fit, or pencil."
    )
    fit_modes: int | None = Field(
        None, ge=1, le=4, description="WEBB: modes of the integrated fit; 2 by default."
    )
    fit_smoothing: Smoothing | None = Field(
        None,
        description="WEBB: filter before the paper's fits: average-space, average-time, "
        "average-both, gaussian or savitzky-golay.",
    )
    fit_whole_signal: bool = Field(
        False, description="WEBB: fit every sample of each radial bin, not its ringdown alone."
    )
