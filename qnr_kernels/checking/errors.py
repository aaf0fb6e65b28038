"""The error of a failed check, in a module that loads quickly."""


class CheckFailedError(Exception):
    """A circuit's gates do not do what is counted and simulated. The case fails, with exit 1.

    Its message names the operation, its method, the size and what is wrong. `build_circuit` raises
    it. `measure` gives a record with the status "failed" instead.

    >>> from qnr_kernels import Case, CheckFailedError, build_circuit
    >>> try:
    ...     circuit = build_circuit(Case(kernel="coin", grid_qubits=3, target=None))
    ... except CheckFailedError as error:
    ...     print("Do not run this:", error)
    """
