"""IBM's usage formula and job limits, as its documentation gave them in December 2026."""

import math

SUB_JOB_OVERHEAD_SECONDS = 2.0
MAX_EXECUTIONS_PER_JOB = 10_000_000
MAX_JOB_SECONDS = 3 * 3600
MAX_TWO_QUBIT_GATES = 5_000_000


def qpu_seconds(circuit_seconds: float, executions: int, repetition_delay: float) -> float:
    """Estimated usage of running one circuit some number of times, in as few jobs as allowed."""
    running = (repetition_delay + circuit_seconds) * executions
    jobs = math.ceil(max(executions / MAX_EXECUTIONS_PER_JOB, running / MAX_JOB_SECONDS))
    return jobs * SUB_JOB_OVERHEAD_SECONDS + running
