"""The words for a problem's output. A record carries them, so its readers need know no model."""

from typing import Literal

from pydantic import BaseModel, ConfigDict


class Labels(BaseModel):
    """Names and units. The defaults claim nothing about the physics."""

    model_config = ConfigDict(frozen=True, extra="allow", defer_build=True)

    signal: str = "signal"
    signal_unit: str = "arbitrary units"
    time: str = "time t"
    position: str = "position x"
    length_unit: str = "the model's units"
    """Of times and positions."""
    field: str = "field"
    """The one that a spacetime diagram shows, with its unit."""
    frequency: str = "ω"
    reference: str = "the exact value"
    """What the record's `leaver_*` fields hold."""
    judged_by: Literal["frequency", "signal"] = "frequency"
    caveat: str | None = None
    """What a reader must know before citing the frequency."""
    tags: tuple[str, ...] = ()
    """Which of the report's figures the case belongs in: any of the names below."""

    def but(self, **changes: object) -> "Labels":
        return self.model_copy(update=changes)


SHOWCASE = "showcase"
"""The scheme that a figure shows if it has room for only one."""
OF_THE_PAPER = "of-the-paper"
AS_PRINTED = "as-printed"

MASTER = Labels(
    signal="u at the observer",
    signal_unit="dimensionless",
    position="tortoise coordinate x",
    length_unit="units of M",
    field="u (dimensionless)",
    frequency="Mω",
    reference="Leaver",
)
CLOSED_FORM = "the closed form"
SPACE = MASTER.but(position="isotropic coordinate", field="RΦ, over its largest value at the start")


def webb_labels(*, tortoise: bool) -> Labels:
    return Labels(
        signal="Re Ψ₄ at the observer",
        signal_unit="units of 1/4M²",
        position=MASTER.position if tortoise else "proper distance r",
        length_unit="units of 2M",
        field="δK_T (units of 1/2M)",
        frequency="Mω",
        judged_by="signal",
        caveat="WEBB is spherically symmetric and carries no gravitational wave, so its modes are "
        "not those of a black hole.",
    )


def labels_of_first_release(model: str | None, scheme: str | None) -> Labels:
    """For a record that was written before records carried their labels."""
    if model == "webb":
        tags = (OF_THE_PAPER, AS_PRINTED) if scheme == "paper" else (OF_THE_PAPER,)
        return webb_labels(tortoise=scheme == "tortoise").but(tags=tags)
    return MASTER.but(
        reference=CLOSED_FORM if model == "poschl-teller" else MASTER.reference,
        tags=(SHOWCASE,) if scheme == "walk" else (),
    )
