"""Methods that load a smooth function within a tolerance, in far fewer gates than sites.

Each method, and what it is made of:
    walsh    one Walsh series: `truncation` picks the terms, `tour` orders them, `series` has gates
    pieces   such a series on each piece of the grid, which `flags` marks in turn
    qsp      quantum signal processing: `extension` fits a Fourier series, `qsp_phases` has angles
    mps      a state as a matrix product: `train` holds the tensors, `isometry` has their gates
What they share:
    blocks   the pieces: runs of 2^k sites, and samples of a profile on them
    reach    the refusal of a tolerance that cannot be met
    rows     the refusal of a profile that changes along several axes
"""
