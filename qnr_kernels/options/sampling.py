"""Options of the sampler engine."""

from qnr_kernels.options.base import Options


class SamplingOptions(Options):
    pass
