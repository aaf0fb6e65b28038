"""Plots. Each figure's function selects its data as a tidy DataFrame, which `Plot` gives seaborn.

Drawing:
    plot          a tidy DataFrame on one pair of axes
    palette       colours for a light and a dark page, dashes and markers
    figure        plots under one caption, and which of many are kept

Figures:
    catalogue     the list of the charts and waveforms that a report looks for
    charts        a field against an option; gates by component
    waveforms     signals, constraints and profiles
    heatmaps      spacetime diagrams, and planes through a wave in space
    frequencies   the complex plane
    tradeoffs     error against cost
    devices       runs on devices and under their noise models
    estimates     error-corrected estimates, and the break-even
    old_and_new   the two sides of a comparison
"""
