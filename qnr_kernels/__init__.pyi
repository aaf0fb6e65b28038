# The public names. `lazy_loader` reads this list, as type checkers do.
from .analysis.signal_fit import fit_file as fit_file
from .analysis.signal_fit import fit_signal as fit_signal
from .benchmarking.study import asv_benchmarks as asv_benchmarks
from .checking.errors import CheckFailedError as CheckFailedError
from .circuits.axes import Axis as Axis
from .circuits.gate import Gate as Gate
from .circuits.gate import PostSelect as PostSelect
from .circuits.kernel import Kernel as Kernel
from .circuits.methods.shifts import Move as Move
from .circuits.multiplexer import Multiplexer as Multiplexer
from .circuits.preparation import Preparation as Preparation
from .circuits.pricing import Decomposition as Decomposition
from .circuits.profile import Profile as Profile
from .circuits.shift import Shift as Shift
from .circuits.state import Wire as Wire
from .comparing.compare import compare as compare
from .errors import InputError as InputError
from .errors import NotApplicableError as NotApplicableError
from .estimating.estimate import estimate as estimate
from .estimating.measure import measure as measure
from .kernels.plugins import register_advection as register_advection
from .kernels.plugins import register_preparation as register_preparation
from .kernels.plugins import register_rotation as register_rotation
from .measuring.circuit_files import write_circuit as write_circuit
from .measuring.evolve import evolve as evolve
from .measuring.export import build_circuit as build_circuit
from .measuring.own_kernel import measure_kernel as measure_kernel
from .measuring.own_kernel import run_kernel as run_kernel
from .options.case import Case as Case
from .records.frame import to_dataframe as to_dataframe
from .records.record import Record as Record
from .records.store import read_records as read_records
from .report.on_axes import plot_ringdown as plot_ringdown
from .report.on_axes import plot_scaling as plot_scaling
from .report.on_axes import plot_tradeoff as plot_tradeoff
from .report.page import write_report as write_report
from .sweeping.runner import run_sweep as run_sweep

__all__: list[str]
__version__: str
