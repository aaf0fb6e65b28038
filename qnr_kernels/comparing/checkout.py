"""Sweeping a study with an exported revision's own code and plugins, in another process."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile

from qnr_kernels.comparing.revisions import Revision
from qnr_kernels.errors import InputError
from qnr_kernels.records import provenance
from qnr_kernels.records.record import Record
from qnr_kernels.records.store import read_records

PACKAGE = "qnr_kernels"
_MODULE_ENDS = (".py", "/__init__.py")
_CASES_DONE = re.compile(r"\[(\d+)/(\d+)\]")


class SweepRefusedError(InputError):
    """A revision could not sweep the study at all."""


@dataclass(frozen=True)
class Checkout:
    revision: Revision
    folder: Path

    @classmethod
    def of(cls, revision: Revision, folder: Path) -> "Checkout":
        revision.export(folder)
        # Python would fall back on the work tree's package, and the records would be of that.
        if _holds_package(revision.work_tree) and not _holds_package(folder):
            raise InputError(f"{revision} has no {PACKAGE} command to sweep with")
        _copy_numba_cache(folder / PACKAGE)
        return cls(revision, folder)

    @property
    def has_package(self) -> bool:
        """False in a user's own repository, whose revisions run with the installed package."""
        return _holds_package(self.folder)

    def holds(self, name: str) -> bool:
        """Whether a file, given by its absolute path, or a module is the revision's own."""
        if Path(name).is_absolute():
            return Path(name).resolve().is_relative_to(self.folder)
        top = name.partition(".")[0]
        roots = (self.folder, self.folder / "src")
        return any((root / f"{top}{end}").is_file() for root in roots for end in _MODULE_ENDS)

    def counterpart(self, path: Path) -> Path | None:
        """Where a path of the work tree lies in this checkout. None if it is outside the tree."""
        path, work_tree = Path(os.path.realpath(path)), self.revision.work_tree
        return self.folder / path.relative_to(work_tree) if path.is_relative_to(work_tree) else None

    def builtin_study(self, name: str) -> Path | None:
        """The revision's own copy of a built-in study, wherever its package keeps them."""
        copies = (self.folder / PACKAGE).rglob("*.toml")
        return next((path for path in copies if path.stem == name), None)

    def sweep(
        self, study: Path, workers: int | None, progress: Callable[[float], None]
    ) -> list[Record]:
        results = self.folder.with_name(f"{self.folder.name}-results")
        arguments = ["sweep", str(study), "--out", str(results), "--no-report", "--json"]
        self._qnr(arguments + ["--workers", str(workers)] * (workers is not None), progress)
        return read_records(results)

    def _qnr(self, arguments: list[str], progress: Callable[[float], None]) -> None:
        last_line = "it stopped without a message"
        with (
            TemporaryFile() as printed,
            subprocess.Popen(
                [sys.executable, "-P", "-m", PACKAGE, *arguments],
                cwd=self.folder,
                env=os.environ | {"PYTHONPATH": self._python_path(), "PYTHONIOENCODING": "utf-8"},
                stdin=subprocess.DEVNULL,
                stdout=printed,
                stderr=subprocess.PIPE,
                encoding="utf-8",
                errors="replace",
            ) as process,
        ):
            try:
                for line in process.stderr or ():
                    last_line = line.strip() or last_line
                    if done := _CASES_DONE.match(line):
                        progress(int(done[1]) / int(done[2]))
            except BaseException:
                process.terminate()
                raise
            # A failed case and a crash both exit 1, but only a whole sweep prints its summary.
            code = process.wait()
            printed.seek(0)
            if code in (0, 1) and b'"results":' in printed.read():
                return
        cause = last_line.removeprefix("qnr: ").replace(f"{self.folder}{os.sep}", "")
        raise SweepRefusedError(f"{self.revision} cannot sweep the study: {cause}")

    def _python_path(self) -> str:
        """The checkout first, with its copy of each work-tree folder that Python imports from."""
        ours = [os.path.realpath(entry) for entry in sys.path]
        copies = [self.folder, self.folder / "src", *(self.counterpart(Path(p)) for p in ours)]
        # Were the work tree left on the path, it would supply a module that the revision lacks.
        given = (p for p in os.environ.get("PYTHONPATH", "").split(os.pathsep) if p)
        outside = [os.path.realpath(p) for p in given if not self._has_copy(Path(p))]
        return os.pathsep.join([*(str(p) for p in copies if p and p.is_dir()), *outside])

    def _has_copy(self, path: Path) -> bool:
        copy = self.counterpart(path)
        return copy is not None and copy.exists()


def _copy_numba_cache(package: Path) -> None:
    """Spare a revision the compiling of the loops that it shares with us. numba checks which."""
    for compiled in provenance.PACKAGE.rglob("*.nb[ic]"):
        copy = package / compiled.relative_to(provenance.PACKAGE)
        with suppress(OSError):  # The revision has no such folder.
            copy.parent.mkdir(exist_ok=True)
            shutil.copyfile(compiled, copy)


def _holds_package(folder: Path) -> bool:
    return (folder / PACKAGE / "__main__.py").is_file()
