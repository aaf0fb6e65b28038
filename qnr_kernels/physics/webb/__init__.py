"""The WEBB tetrad equations in spherical symmetry, on a frozen Schwarzschild geometry.

Fields are shaped (4, site) in the encoding order (a_r, K_R, n_r, K_T), and matrices (site, 4, 4).
A snapshot holds the perturbation δq = q − q₀. Equation numbers are Altomonte and Fairbairn's.

    problem, fields, background     the pulse and the observer; the order of q; Schwarzschild's q₀
    equations, gauge, constraints   what the fields, the lapse and the shift obey
    waveform, derivative            the signal Ψ₄, by derivatives of splines
    collisions                      the paper's stand-ins for the source's Jacobian
    weights, balance                scalings of the fields that suit a circuit
"""
