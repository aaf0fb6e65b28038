"""A worker process: it runs the cases that arrive on its standard input, one at a time."""

import ctypes
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import IO, Any

from qnr_kernels.errors import InputError
from qnr_kernels.options.case import Case
from qnr_kernels.records.record import Record
from qnr_kernels.sweeping.reasons import NoResult, shareable_reason

STARTED = "started"
"""Sent when imports and plugins are loaded: the time limit runs from here."""

_IDLE_SECONDS = 300
_PR_SET_PDEATHSIG = 1


@dataclass(frozen=True)
class CaseRequest:
    """All that another process needs to run a case."""

    measure: Callable[[Case], Record]
    case: Case
    methods: dict[tuple[str, str], bytes]
    """The user's own, pickled, by part and name."""


def send(stream: IO[bytes], message: object) -> None:
    stream.write(pickle.dumps(message))
    stream.flush()


def listen(stream: IO[bytes], at_end: Callable[[], object] = lambda: None) -> SimpleQueue[Any]:
    """A queue of the stream's messages, then None."""
    messages: SimpleQueue[Any] = SimpleQueue()

    def read() -> None:
        with stream, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                messages.put(pickle.load(stream))
        messages.put(None)
        at_end()

    threading.Thread(target=read, daemon=True).start()
    return messages


def serve() -> None:
    """Answer each pickled CaseRequest with STARTED, then with a Record or a NoResult."""
    if sys.platform == "linux":
        # The end of the input also stops this process, but not while native code holds the GIL.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    incoming, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a case reads or prints must not touch the messages.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    requests = listen(incoming, at_end=lambda: os._exit(0))
    # A cluster outlives a sweep that was killed, so an idle worker leaves by itself.
    with suppress(Empty, BrokenPipeError):
        while (request := requests.get(timeout=_IDLE_SECONDS)) is not None:
            send(replies, _answer(request, lambda: send(replies, STARTED)))
    os._exit(0)


def _answer(pickled: bytes, started: Callable[[], None]) -> Record | NoResult:
    case = None
    try:
        request: CaseRequest = pickle.loads(pickled)
        case = request.case
        with _prepared(request):
            started()
            try:
                record = request.measure(case)
            except InputError as error:
                return NoResult("skipped", shareable_reason(str(error), case))
        reason = record.reason and shareable_reason(record.reason, case)
        return record.model_copy(update={"reason": reason})
    except BaseException as error:  # Rust's panics and sys.exit are not Exceptions.
        kind = "out of memory" if isinstance(error, MemoryError) else type(error).__name__
        return NoResult("failed", shareable_reason(f"{kind}: {error}".rstrip(": "), case))


@contextmanager
def _prepared(request: CaseRequest) -> Iterator[None]:
    """Load what the case takes from outside. If that is missing or unreadable, the case fails."""
    if isinstance(request.case.potential, str):
        from qnr_kernels.physics.tabulated import read_potential

        read_potential(request.case.potential, request.case.potential_columns, request.case.metric)
    with ExitStack() as stack:
        if request.methods or request.case.plugin:
            from qnr_kernels.kernels.plugins import load_plugins
            from qnr_kernels.sweeping.outside import borrowed

            load_plugins(request.case.plugin)
            stack.enter_context(borrowed(request.methods))
        yield
