"""The one study that both revisions sweep, set among each revision's own files."""

import os
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from qnr_kernels.comparing.checkout import Checkout
from qnr_kernels.errors import InputError
from qnr_kernels.files.output import write_file
from qnr_kernels.files.text import read_text
from qnr_kernels.libraries import FOR_ESTIMATES, NEEDS_QDK
from qnr_kernels.options.case import FILE_OPTIONS
from qnr_kernels.sweeping.builtin import builtin_files
from qnr_kernels.sweeping.definition import find_study
from qnr_kernels.sweeping.study_file import MAX_FILE_BYTES, read_outline


@dataclass(frozen=True)
class SharedStudy:
    name: str
    """A built-in study's name, or a file's path."""
    text: str
    builtin: bool

    @classmethod
    def find(cls, name: str, newest: Checkout) -> "SharedStudy":
        """A built-in study as the newest revision has it, or a file as it is on disk."""
        if file := newest.builtin_study(name) or builtin_files().get(name):
            return cls(name, read_text(file, MAX_FILE_BYTES), builtin=True)
        for file in (Path(name), newest.counterpart(Path(name))):
            if file is not None and os.path.isfile(file):  # noqa: PTH113 (it never raises)
                return cls(name, read_text(file, MAX_FILE_BYTES), builtin=False)
        raise InputError(f"there is no study file {find_study(name)}, here or in {newest.revision}")

    def own_text(self, checkout: Checkout) -> str | None:
        """The study as the revision has it, if it does."""
        find = checkout.builtin_study if self.builtin else lambda n: checkout.counterpart(Path(n))
        file = find(self.name)
        return read_text(file, MAX_FILE_BYTES) if file is not None and file.is_file() else None

    def placed_in(self, checkout: Checkout) -> Path:
        """The study's file, at a place from which its relative paths lead to the revision's."""
        if self.builtin:
            place = checkout.builtin_study(self.name) or checkout.folder / f"{self.name}.toml"
        elif (copy := checkout.counterpart(Path(self.name))) is not None:
            place = copy
        else:
            return Path(self.name).absolute()
        # It or its folder may be a link, and what that leads to is not ours to write.
        if not place.parent.resolve().is_relative_to(checkout.folder):
            raise InputError(f"in {checkout.revision}, {self.name} lies outside the repository")
        with suppress(OSError):
            place.unlink()
        write_file(place, self.text)
        return place


def checked_files(study: Path, checkout: Checkout) -> list[str] | None:
    """The plugins, potentials and machines that a study names. None if this code cannot read it.

    A study whose comparison would mean nothing is refused here, before it is swept.
    """
    try:
        blocks = read_outline(study).blocks
    except InputError:
        return None
    if any("accuracy" in block.axes for block in blocks) and find_spec(FOR_ESTIMATES) is None:
        raise InputError(f"{study.name} has estimates, whose {NEEDS_QDK}")
    named = [str(name) for b in blocks for key in FILE_OPTIONS for name in b.axes.get(key, ())]
    # A plugin that both revisions read from the work tree would pass whatever they hold.
    for path in map(Path, named):
        exported = path.resolve().is_relative_to(checkout.folder)
        if path.is_absolute() and not exported and checkout.counterpart(path) is not None:
            raise InputError(
                f"{study.name} names the work tree's {path.name}, and not each revision's; "
                "keep the study in the repository, and give that file by a relative path"
            )
    return named
