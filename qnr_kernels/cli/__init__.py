"""The `qnr` command. A command imports its work only when it runs, so that --help is quick.

app           the entry point and the exit codes
single        cost, evolve and export; each other command has a module of its name
case_options  a flag for each option of a case
help          the layout of --help
*printing     records and estimates as text
*progress     bars, or lines for a log
"""

import atexit
import gc
import os

# Imports and circuits make millions of objects, which the collector would keep rescanning.
gc.set_threshold(200_000, 20, 100)
atexit.register(gc.freeze)
# Our matrices are small, and on a busy machine BLAS's threads spend their time waiting for one
# another. The libraries read these once, when NumPy is first imported.
for _variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
    os.environ.setdefault(_variable, os.environ.get("OMP_NUM_THREADS", "1"))
