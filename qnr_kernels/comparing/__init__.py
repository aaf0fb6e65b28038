"""The regression gate, `qnr compare`. Start at `compare.compare`.

Judging two sets of results:
    sources       sweeps, asv's and pytest-benchmark's files, in one form
    rules         the figures that are watched, and their slack
    changes       what moved in one case
    causes        what the changes share
    gate          the verdict
Getting the results of a git revision:
    revisions     its files, copied out
    shared_study  the one study that both revisions sweep
    checkout      the sweep, by the revision's own code
    sweep_cache   sweeps that can serve again
"""
