"""The check on a fit window that the problems of every model share."""

from qnr_kernels.errors import InputError


def check_window(fit_start: float, fit_stop: float, final_time: float) -> None:
    if fit_start >= fit_stop:
        raise InputError(
            f"the fit window [{fit_start:g}, {fit_stop:g}] is empty; "
            "lower --fit-start, or raise --fit-stop and --final-time"
        )
    if fit_stop > final_time:
        raise InputError(
            f"--fit-stop {fit_stop:g} is past --final-time {final_time:g}; "
            "lower the first or raise the second"
        )
