"""What tells the WEBB schemes apart."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class WebbVariant:
    as_printed: bool = False
    """It holds the whole fields, traces its ancillas out, and has the paper's defaults."""
    block: bool = False
    """The source is block-encoded. Otherwise it is the paper's Hamiltonian gate."""
    tortoise: bool = False
    """The grid is even in the tortoise coordinate, and the source acts in half steps."""
    balanced: bool = False
    """The amplitudes are the fields scaled so that fewer shots are lost."""
    relinearised: bool = False
    """Each step is built from the fields just read."""
    lifted: bool = False
    """The amplitudes include products of the fields."""

    @property
    def nonlinear(self) -> bool:
        return self.relinearised or self.lifted

    @property
    def read_out(self) -> bool:
        """Whether it needs the fields after every step."""
        return self.as_printed or self.nonlinear
