"""Schemes: how a problem is solved, in circuits.

scheme        `Scheme`, which every algorithm subclasses, and the `Request` that it is given
evolution     `Evolution`, which it returns: the circuit of each time
master/       The walks of a wave on a line
webb/         The paper's walk and its components, with our convergent variants
space/        Szegedy's walk in 3+1
coin          The general U(2) coin
preparation   Loading a table of amplitudes, real or complex
recipes       Which method each primitive of a step uses
registry      The list of schemes, and which of them a case means
plugins       Users' methods
"""
