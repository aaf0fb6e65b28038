"""Records as a DataFrame, and what figures, tables and sentences share of it.

A *run* is one record. A *case* pools the runs that differ only in their seed. A *curve* is the
cases that differ only in one option.

The DataFrame:
    rows         one run or case: its fields, its medians, and its options in words
    frames       the DataFrame of rows: selecting, grouping and pooling
    variables    fields as the axes of a plot, and cases as points on them
    evidence     how a number was obtained

Results:
    tradeoff     error against cost, and the Pareto front
    laws         the formula by which a count grows with the grid
    scaling      the law and the components of each curve
    devices      the finest grid that a device could run, and the best noisy runs
    estimates    error-corrected estimates, by task and by improvement
"""
