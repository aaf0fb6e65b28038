"""The one place that opens and decodes a user's text file."""

import codecs
import os
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedReader
from pathlib import Path
from typing import Any

from qnr_kernels.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SNIFFED = 4096
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_DOS_END_OF_FILE = "\x1a"


def read_toml(path: Path, max_bytes: int) -> dict[str, Any]:
    text = read_text(path, max_bytes)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path.name}: not valid TOML: {error}") from None


def read_text(path: str | os.PathLike[str], max_bytes: int) -> str:
    with opened(path) as file:
        return decoded(read_bytes(file, path, max_bytes), path)


def decoded(data: bytes, path: str | os.PathLike[str], *, any_code_page: bool = False) -> str:
    """The text of a UTF-8, UTF-16 or UTF-32 file, with no byte-order mark and with \\n line ends.

    A legacy code page cannot be told from its bytes, so it is refused, unless the caller needs
    only the ASCII in it and says `any_code_page`. Other bytes then become U+FFFD.
    """
    encoding = _encoding(data)
    if _CONTROL.search(data[:_SNIFFED].decode(encoding, errors="replace")):
        raise InputError(f"{path} is not a text file; unpack it, or export it as plain text")
    try:
        text = data.decode(encoding, errors="replace" if any_code_page else "strict")
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, errors="replace").count("\n") + 1
        raise InputError(
            f"{path}, line {line}: the text is not {encoding.upper()}; save the file as UTF-8"
        ) from None
    del data
    text = text.replace("\ufeff", "")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.removesuffix(_DOS_END_OF_FILE)


@contextmanager
def opened(path: str | os.PathLike[str]) -> Iterator[BufferedReader]:
    try:
        with Path(path).open("rb") as file:
            yield file
    except FileNotFoundError:
        raise InputError(f"{path} does not exist; check the name and the folder") from None
    except IsADirectoryError:
        raise InputError(f"{path} is a folder; name a file") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def read_bytes(file: BufferedReader, path: str | os.PathLike[str], max_bytes: int) -> bytes:
    # A pipe states no size, so the limit is applied to what is read as well.
    fits = os.fstat(file.fileno()).st_size <= max_bytes
    if fits and len(data := file.read(max_bytes + 1)) <= max_bytes:
        return data
    raise InputError(f"{path} is larger than the limit of {max_bytes / 1e6:.3g} MB; shorten it")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 that is mostly ASCII has a zero in every other byte.
    head = data[:_SNIFFED]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"
