"""From one case to its record. Read `measure` first: it calls the rest in order.

setup         The case, resolved into its experiment, target and run
limits        Refusing a run that could not finish
resources     The counts and depths of the circuit
checked       Running its gates against their intended action
accuracy      Evolving, fitting and judging
sampled/      The same with shots
resolution    Warnings about a frequency; `neighbours` finds its error by a second grid
idle          Warnings about options that do nothing
clocks        Wall clocks; `memory` has the peak memory
traces        The waveforms that a record keeps
outcome       What one of those stages adds to the record

The other public entries are `evolve`, `export`, `circuit_files` with `qasm2`, and `own_kernel`.
"""
