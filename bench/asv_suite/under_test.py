"""The timed calls. All that the suites and the speed gate use of the package's internals is here.

It serves every commit from the first release on, so a name that moves keeps its old import too.
Nothing here may transpile at import, or even make a pass manager: that starts Qiskit's threads,
and a process that asv forks after that hangs.
"""

import sys
from collections import deque
from dataclasses import replace
from functools import partial
from itertools import count

import qiskit_ibm_runtime  # noqa: F401 (it holds transpiler plugins, which each fork would load)

from qnr_kernels import Case
from qnr_kernels.cost.targets import device_of
from qnr_kernels.cost.transpile import transpile_exactly

try:
    from qnr_kernels.measuring.setup import Setup, resolve

    _samples = Setup.samples
except ImportError:  # The first release's layout.
    from qnr_kernels.engines.dispatch import snapshots as _samples

    from qnr_kernels.kernels.registry import resolve

# The default problem is loaded before asv forks, and so only once.
resolve(Case())


def forget_circuits():
    """Empty the caches of synthesised circuits, so that building one is really timed."""
    for name, module in list(sys.modules.items()):
        if name.startswith(("qnr_kernels.circuits.", "qnr_kernels.kernels.")):
            for value in vars(module).values():
                getattr(value, "cache_clear", lambda: None)()


def build(case):
    """The logical circuit, with its methods picked and no check of its gates."""
    return resolve(case.replace(engine=None)).kernel.circuit()


def transpile(case, circuit):
    return transpile_exactly(circuit, device_of(case.target), case.optimization_level, case.seed)


def simulate(case):
    """What the readout gives at the last step: the fields, or one mean."""
    (last,) = deque(_samples(resolve(case)), maxlen=1)
    return last.fields if hasattr(last, "fields") else last.value


def timed_call(part, options):
    """A call that does one part of a case's work. What must come before it is done here."""
    case = Case.parse(options)
    if part == "build":
        return lambda: (forget_circuits(), build(case))
    if part == "transpile":
        return partial(transpile, case, build(case))
    if part == "check":
        from qnr_kernels.checking.gates import check

        # The check remembers what it has passed, so each call has a seed of its own.
        kernel, seeds = resolve(case).kernel, count()
        return lambda: check(kernel, next(seeds))
    return _sampling(case) if case.engine == "sampler" else partial(simulate, case)


def _sampling(case):
    """The shots of circuits that are already compiled."""
    from qnr_kernels.engines.sampler.simulation.backend import SimulatedBackend
    from qnr_kernels.measuring.sampled.cost import compiler_for

    setup = resolve(case)
    # Up to the second release, the experiment spent the shots itself.
    sampler, device = getattr(setup, "sampler", setup.experiment), device_of(case.target)
    scripts = sampler.scripts(setup.experiment.initial)
    batch = sampler.round(0, scripts, compiler_for(setup, device))
    programs = batch.compile()
    backend = partial(SimulatedBackend, 0, noisy=bool(device), trajectories=case.trajectories)
    return lambda: backend().run(replace(batch, compile=lambda: programs))
