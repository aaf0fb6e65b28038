"""The installed packages that can change a figure, and what is said when qdk is missing."""

from contextlib import suppress
from importlib import metadata

REQUIRED = (
    *("qiskit", "qiskit-aer", "qiskit-ibm-runtime", "qiskit-mitigation", "samplomatic"),
    *("rustworkx", "numpy", "scipy", "numba", "llvmlite", "qnm", "h5py"),
)
FOR_ESTIMATES = "qdk"
"""It is optional, and no other case uses it."""
NEEDS_QDK = "physical qubits and run time need qdk: pip install 'qnr-kernels[estimate]'"
"""The `reason` of an estimate that was made without it. Stored records are known by these words."""
ENTRY_POINT_GROUP = "qnr_kernels.methods"
"""An installed package offers its plugin under this name."""


def installed_versions() -> dict[str, str]:
    """Those of this package and of the libraries, leaving out any that is not installed."""
    versions = {}
    for name in ("qnr-kernels", *REQUIRED, FOR_ESTIMATES):
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions
