"""What to solve, and the judge of an answer. Nothing here knows a circuit.

problem       `Problem`, which every kind subclasses
observation   What is kept of a run: its signal, and the noise of each sample
wave/         A wave on a line with a potential barrier: Regge–Wheeler, Zerilli or your own
webb/         The paper's four nonlinear fields
space/        A scalar wave in 3+1
registry      The list of kinds

Their equations are in `physics`, and their classical solvers in `classical`.
"""
