"""The WEBB tetrad equations in spherical symmetry, on a frozen Schwarzschild geometry.

Fields are shaped (4, site) in the encoding order (a_r, K_R, n_r, K_T), and matrices (site, 4, 4).
A snapshot holds the perturbation δq = q − q₀.
"""
