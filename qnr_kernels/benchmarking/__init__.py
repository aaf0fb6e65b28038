"""asv benchmarks made from cases, for this project's suite and for users' own.

    study     `asv_benchmarks`, the way in
    listing   a study's cases, as tables
    tables    those tables, as asv's classes
    measurer  the process that measures each case once

Our suite also measures commits that lack this folder, so it loads `measurer.py` and `tables.py`
by their paths. Those two may use nothing of the package but its released public names.
"""
