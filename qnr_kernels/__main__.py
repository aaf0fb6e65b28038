"""python -m qnr_kernels is the qnr command."""

import sys

from qnr_kernels.cli.app import main

if __name__ == "__main__":
    sys.exit(main())
