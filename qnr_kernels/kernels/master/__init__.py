"""The master equations (Regge–Wheeler, Zerilli, Pöschl–Teller) as a quantum walk.

walk      The parts: the pulse, the coin's rotation by the superpotential W, and the shift
stages    Steps and evolutions made of those
schemes   The four walks, and their kernels
stretch   The grid on which the frequencies are fourth order
ring      A cheaper numbering of the sites, for the overlap readout
"""
