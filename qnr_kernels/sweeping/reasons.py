"""Why a case has no results, in words that can be published."""

import getpass
import platform
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from qnr_kernels.options.case import FILE_OPTIONS, Case
from qnr_kernels.records.record import Status
from qnr_kernels.wording import shortened

_MOST_CHARACTERS = 500
_ROOT = r"(?:[A-Za-z]:[\\/]|\\\\|~?/)"
_QUOTED_FOLDERS = re.compile(rf"""(?<=['"]){_ROOT}[^'"]*[\\/]""")
_FOLDERS = re.compile(rf"""(?<![\w.)\]/]){_ROOT}(?:[^\s'"\\/]+[\\/]+)+""")
# These identify nobody, and "root" is a word of numerical analysis.
_COMMON_NAMES = {"", "root", "user", "localhost"}


@dataclass(frozen=True)
class NoResult:
    """What stands for the record of a case that was skipped, failed or timed out."""

    status: Status
    reason: str


def shareable_reason(text: str, case: Case | None = None) -> str:
    """One short line in which files have their bare names, and no user or host is named."""
    for file in () if case is None else (getattr(case, key) for key in FILE_OPTIONS):
        if isinstance(file, str):
            text = text.replace(file, Path(file).name)
    line = " ".join(text[: 10 * _MOST_CHARACTERS].split())
    line = _FOLDERS.sub("", _QUOTED_FOLDERS.sub("", line))
    for name, stand_in in _private_names().items():
        line = re.sub(rf"(?<![\w-]){re.escape(name)}(?![\w-])", stand_in, line)
    return shortened(line, _MOST_CHARACTERS)


def _private_names() -> dict[str, str]:
    host = platform.node()
    names = {host: "[host]", host.partition(".")[0]: "[host]"}
    with suppress(OSError, KeyError):
        names[getpass.getuser()] = "[user]"
    return {name: stand_in for name, stand_in in names.items() if name not in _COMMON_NAMES}
