"""Running the gates that are counted, to see that they do what is simulated.

What to check:
    gates        `check`: a kernel's distinct operations, and how they are joined
    comparison   one operation's circuit against its action on arrays
    gradient     the same, for one that borrows the phase gradient
    probes       the inputs for a circuit too wide for a statevector, and their expected outputs
    transpiled   a transpiled circuit against its logical one
    foreign      what a plug-in's circuit must be
    errors       `CheckFailedError`
How to run it:
    program      a circuit as a list of *turns*: 2×2 matrices with at most two controls
    simulators   on a statevector, or on clusters of a few entangled qubits
    paths        as a sum over paths, for reversible arithmetic
"""
