"""Tables. Each function yields its table, or nothing if the records have no data for it.

table       a table, apart from any format
accuracy    the cheapest case for each accuracy; convergence with the grid
cost        each case's cost; scaling laws; dominant components
devices     what a device could run; runs with shots
estimates   error-corrected estimates, and the break-even
checks      whose gates were checked; warnings
appendix    cases without a result; provenance
"""
