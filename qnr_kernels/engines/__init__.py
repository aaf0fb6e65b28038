"""Ways to run an experiment.

engine        `Engine`, which each exact one subclasses, and the classical solver as one
registry      Which of them a case gets
simulator     The time loop that the next two share
structured    Each operation's action on an array, repeated by the compiled loop of `stencil`
aer           The real circuits, gate by gate
space/        The walk in 3+1, at the speed of a leapfrog
sampler/      Shots: compiling the circuits, sending them, and simulating a device
"""
