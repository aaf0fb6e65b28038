"""Options of the paper's WEBB model."""

from qnr_kernels.options.base import Options


class WebbOptions(Options):
    pass
