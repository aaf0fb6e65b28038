"""Writing users' files so that a failure loses nothing and reads as one line."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from qnr_kernels.errors import InputError


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write into an InputError."""
    try:
        yield
    except OSError as error:
        cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot write {path}: {cause or error}") from error


def require_folder(folder: Path) -> None:
    """Make the folder and check that it takes files, before any long work is done."""
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()


def require_writable(file: Path) -> None:
    """The same for a file, which may be there already."""
    if os.path.isdir(file):  # noqa: PTH112 (it never raises)
        raise InputError(f"cannot write {file}: it is a folder")
    if not os.path.lexists(file):
        require_folder(file.parent)


@contextmanager
def locking(lock_file: Path, busy: InputError) -> Iterator[None]:
    """Hold a folder's lock, or raise `busy`. The system lifts it however the process ends."""
    require_folder(lock_file.parent)
    lock = FileLock(lock_file)
    with writing(lock_file.parent):
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise busy from None
    try:
        yield
    finally:
        lock.release()


def write_file(path: Path, content: str | bytes) -> None:
    """Write the whole file, or leave what was there."""
    data = content.encode() if isinstance(content, str) else content
    with writing(path):
        if path.exists() and not path.is_file():
            # A pipe or a device, such as /dev/stdout, must be written to and not replaced.
            path.write_bytes(data)
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{target.name}.{os.getpid()}.draft")
        try:
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            with suppress(OSError):
                draft.unlink()
