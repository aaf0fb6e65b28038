"""Operations, each with three views: its gate counts, its circuit, and its action on an array.

The common ground:
    operation, synthesis, counts   those three views, and the inverse of any operation
    kernel                         a sequence of operations
    axes, state, profile           the grid; wires and amplitudes; a function of the site
The operations:
    gate, shift, multiplexer, preparation   the public primitives, and measurement
    hadamards, reflection, amplified        amplitude amplification
    ring                                    a cheap stand-in for a shift on a small chip
From an operation to its gates:
    methods/, pricing      the ways to decompose a primitive, and what "cheapest" means
    steps, ands            reversible circuits as lists; Toffolis that error correction makes cheap
    gradient, clifford     the phase-gradient state; rotations by multiples of π/4
Support:
    arguments, appending, statevector, wide_counts   input checks; fast building; Aer; fast depths
"""
