"""The WEBB algorithm of Altomonte and Fairbairn: its components, and schemes made of them.

Numbers of sections, equations, figures and algorithms are those of their paper.

schemes, variant, cases    The seven schemes; what tells them apart; their options' defaults
catalogue                  The kernels that can be costed alone
stepping                   A whole step and evolution, from the parts below
lattice, encoding          The wires, sites and time step; fields as amplitudes

advection, lapse           The move at the speed of light; slowed by the lapse, or the shift
tilt, integrator           The paper's gates for A_r ≠ 0 and a dynamical gauge; only costed
boundary                   What happens at the edges of the grid

generators, carleman       The matrix of the source term; its lift to products of the fields
collision, block           Its exponential, by the paper's Hamiltonian gate or by a block encoding
hamiltonian, interleaved   That gate exactly, and by a cheaper order of Trotter terms
"""
