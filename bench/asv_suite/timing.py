"""The time that building, transpiling, the gate check and each simulator take."""

from qnr_kernels import InputError

from . import checkout, under_test
from .timed_cases import TIMED


class _Timed:
    version = checkout.tables.VERSION
    timeout = checkout.tables.TIMEOUT_SECONDS
    param_names = ("case",)
    number, repeat, rounds, warmup_time = 1, 3, 1, 0
    call = None

    def setup(self, name):
        # asv gives each case a process, and sets up again for each repeat.
        if self.call is not None:
            return
        try:
            self.call = under_test.timed_call(self.part, TIMED[self.part][name])
            self.call()  # It loads and compiles what it needs.
        except (ImportError, InputError) as lack:
            raise NotImplementedError(f"this commit lacks the case: {lack}") from lack


def _benchmarks(part):
    members = {"part": part, "params": ([*TIMED[part]],), f"time_{part}": lambda s, _: s.call()}
    return type(part, (_Timed,), members)


globals().update({part: _benchmarks(part) for part in TIMED})


class memory(_Timed):  # noqa: N801 (it is named as the others are)
    part = "simulate"
    params = ([name for name in TIMED[part] if name.startswith("structured")],)

    def peakmem_simulate(self, _name):
        """The setup has made the call, and the peak is that of the whole process."""
