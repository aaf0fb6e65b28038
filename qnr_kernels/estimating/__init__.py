"""What a given accuracy costs on an error-corrected machine. Read `estimate` first.

Some words:

lossy                Of an algorithm: it loses shots to post-selection, or is read out at each step
spread, deviation    A sample's standard deviation from one shot, and from all of its shots
effort               How often a sample's circuit is applied; for plain shots, the shots
influence            The derivative of the answer by each sample
radius               The error that is left for the shots, within which 95% of runs must land
cycles               Logical cycles of a surface code: the cost that every search lowers

Choosing the experiment:

goal                 What must be accurate: a frequency, or a whole signal
planner              Tries each readout and protocol, and keeps the cheapest plan
configurations       The schemes, grids and rounded angles to try; `windows` has pulses and lags
search               Refines the grid, tunes the window and rounds the angles
trial                One experiment, simulated without shots

Buying its shots:

response             How noise in each sample moves the answer, to first order: for a frequency in
                     `frequency_response`, and for a signal in `signal_response`
sampling             Plain shots, or amplitude estimation by `ladder` and `grover`
allocation           The error budget, and the least effort for each sample that meets it
runs                 Simulated whole experiments, which confirm that effort or raise it

Pricing it:

work                 The gates that an error-corrected machine pays for
plan                 The circuits, and how often each is run
break_even           In 3+1, one `pilot` plan priced on several `meshes`
classical            The classical solver's time; `verdict` compares the two
record               `Estimate`, made from a plan by `fields`; `measure` stores it as a record
"""
