"""Resource estimates and benchmarks for quantum numerical relativity.

>>> from qnr_kernels import Case, measure
>>> record = measure(Case(model="regge-wheeler", grid_qubits=7, target=None))
>>> print(f"Mω = {record.omega_real:.2f}{record.omega_imag:+.2f}i on {record.qubits} qubits")
Mω = 0.37-0.09i on 12 qubits

The names in `__all__` are the Python interface, and each has an example. Submodules are internal.
"""

from importlib import import_module

import lazy_loader as _lazy_loader

# Each is imported when it is first used, because Qiskit takes a second to load.
_public, _, __all__ = _lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name == "__version__":
        return import_module("importlib.metadata").version("qnr-kernels")
    return _public(name)


def __dir__() -> list[str]:
    return [*__all__, "__version__", *(name for name in globals() if name.startswith("__"))]
