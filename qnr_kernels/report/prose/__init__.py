"""Sentences. An *answer* opens a report, and a *finding* is a folded list in a section.

blocks      a finding, a paragraph and a listing
accuracy    the cheapest accurate circuit and experiment; the order of convergence
cost        the cheapest method; scaling laws; the dominant component
devices     what a device could run; what noisy runs gave
estimates   the price on an error-corrected machine
overview    the line under the title; failures; drawings of circuits
"""
