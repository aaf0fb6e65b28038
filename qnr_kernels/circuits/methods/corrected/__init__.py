"""Look-up and arithmetic, which suit an error-corrected machine: Toffolis, and few rotations.

The two methods:
    lookup        rotations and preparations from a table, which `tables` loads and unloads
    computed      the arithmetic method: rotations by an angle that is worked out
A function of one register:
    polynomials   its fit by piecewise polynomials in fixed point
    horner        their circuit, made of `products` and `adders`
A function of a cell in three dimensions:
    distances     squared distances from the holes
    radial        a function of those
    amplitudes    the angle that prepares a pulse
"""
