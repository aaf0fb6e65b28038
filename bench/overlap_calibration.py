"""The figures of docs/overlap.md that take many seeds.

Each circuit is compiled and simulated once. Only its shots are drawn again, and they then go the
way of any sampler run's. Name the tables to make, or none for all, in 4 CPU minutes.

    python bench/overlap_calibration.py [exact shots coverage noise devices]
"""

import sys

import numpy as np

from qnr_kernels import Case, measure
from qnr_kernels.analysis.modes import NoModeFoundError
from qnr_kernels.cost.targets import device_of
from qnr_kernels.engines.sampler.simulation.backend import SimulatedBackend, draw
from qnr_kernels.measuring.sampled.cost import RoundCost, compiler_for
from qnr_kernels.measuring.sampled.weighted import weighted_accuracy
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.options.circuit import DEVICES

OVERLAP = {"kernel": "evolution", "readout": "overlap", "scheme": "stretched"}
MODELS = [
    *({"spin": spin, "ell": ell} for spin in (0, 1, 2) for ell in (2, 3, 4)),
    *({"model": "zerilli", "ell": ell} for ell in (2, 3, 4)),
    {"model": "poschl-teller"},
]
PLACEMENTS = (-1 / 3, 0, 1 / 3)
"""Of the sites against the barrier, in grid spacings."""


class Redrawn:
    """A backend that keeps each circuit's chances, or has those of a fair coin."""

    def __init__(self, *, fair=False, **options):
        self.setup = resolve(Case(**OVERLAP, engine="sampler", **{"target": "none", **options}))
        self.device, sampler = device_of(self.setup.compilation.target), self.setup.sampler
        self.compiler = compiler_for(self.setup, self.device)
        batch = sampler.round(0, sampler.scripts(), self.compiler)
        self.programs, self.shots = batch.compile(), batch.shots
        simulator, self.chances = SimulatedBackend(0, noisy=self.device is not None), {}
        for program in self.programs:
            if program.segments not in self.chances:
                self.chances[program.segments] = np.ones(2) if fair else simulator.chances(program)

    @property
    def total_shots(self):
        return self.shots * len(self.programs)

    def run(self, _batch):
        return [draw(p, self.chances[p.segments], self.shots, self.rng) for p in self.programs]

    def readings(self, seed):
        self.rng = np.random.default_rng(seed)
        return list(self.setup.sampler.run(self, self.compiler))

    def fits(self, seeds):
        """The error of each seed's frequency and its uncertainty, both over |ω|."""
        setup, exact, found = self.setup, self.setup.problem.exact_frequency(), []
        for seed in range(seeds):
            observation = setup.observe(setup.sampler.samples(self.readings(seed)))
            try:
                mode = setup.experiment.fit(observation, noisy=True).fundamental
                found.append((abs(mode.omega - exact), mode.uncertainty))
            except NoModeFoundError:
                found.append((np.inf, 0))
        return np.array(found).T / abs(exact)


def exact():
    record = measure(Case(**OVERLAP, grid_qubits=5))
    print(f"5 grid qubits: error {record.error_vs_leaver:.1e} in {record.two_qubit_gates} gates")
    for model in MODELS:
        record = measure(Case(**OVERLAP, **model, grid_qubits=6, target="none"))
        print(f"6 grid qubits, {model}: error {record.error_vs_leaver:.1e}")


def shots():
    for qubits, each in ((4, 200_000), (5, 90_000), (5, 80_000_000), (6, 80_000_000)):
        run = Redrawn(grid_qubits=qubits, shots=each)
        error = np.sort(run.fits(100)[0])[94]
        print(f"{qubits} grid qubits, {run.total_shots:.2e} shots: 95 of 100 within {error:.1e}")


def coverage():
    others = ({"model": "poschl-teller"}, {"spin": 1, "ell": 1})
    for model, powers in (({}, range(3, 10)), *((other, (4, 6, 8)) for other in others)):
        for power in powers:
            errors, radii = Redrawn(**model, grid_qubits=5 + power // 9, shots=10**power).fits(200)
            print(f"{model}, 1e{power} shots a circuit: {np.mean(errors <= radii):.0%} of 200")


def noise():
    for qubits, each in ((4, 1000), (5, 100_000)):
        errors, _ = Redrawn(grid_qubits=qubits, shots=each, fair=True).fits(200)
        print(f"{qubits} grid qubits: {np.isfinite(errors).sum()} modes in 200 runs of pure noise")


def devices(names=DEVICES):
    for name in names:
        options = {"grid_qubits": 4, "target": name, "echo": True, "shots": 100_000}
        problem = resolve(Case(**OVERLAP, **options, engine="sampler")).problem.settings
        results, seconds = [], []
        for placement in PLACEMENTS:
            start = problem.domain_start + placement * problem.grid(4).spacing
            run = Redrawn(**options, domain_start=start)
            seconds.append(RoundCost.of(run.programs, run.device).workload.seconds(run.shots))
            results += [weighted_accuracy(run.setup, run.readings(seed)) for seed in range(10)]
        _print_device(name, results, max(seconds))


def _print_device(name, outcomes, seconds):
    results = [outcome.fields for outcome in outcomes]
    deep = sum("too deep" in " ".join(outcome.warnings) for outcome in outcomes)

    def column(key):
        return np.array([fields.get(key, np.inf) for fields in results])

    exact = complex(results[0]["leaver_real"], results[0]["leaver_imag"])
    raw = np.hypot(column("raw_omega_real") - exact.real, column("raw_omega_imag") - exact.imag)
    errors = column("error_vs_leaver")
    covered = np.isfinite(errors) & (errors * abs(exact) <= column("omega_uncertainty"))
    print(
        f"{name}: median error {np.median(raw) / abs(exact):.1%} raw, {np.median(errors):.1%} "
        f"corrected; largest {errors.max():.1%}; {covered.sum()} of {errors.size} within their "
        f"uncertainty, {deep} too deep; {seconds:.1f} QPU s"
    )


if __name__ == "__main__":
    for table in sys.argv[1:] or ("exact", "shots", "coverage", "noise", "devices"):
        globals()[table]()
