"""The options. Each field is a command-line flag, a study key and a column of the record.

case                       `Case`, which has them all; `display` prints one
circuit, problem, run      Its groups: what is built, for which problem, and how it is run
sampling, estimate         Those of the sampler, and of an error-corrected estimate
webb, space                Those of the paper's model, and of the models in 3+1
target                     A user's own backend, as the value of an option
parts                      The typed pieces of a case that lower layers take
"""
