"""Figures and pages, made from records alone.

Records become a DataFrame, pandas selects and groups its rows, and seaborn draws them.

What the commands and the public names call:
    page         `write_report`: every file of a report
    comparison   the page of `qnr compare --html`
    verdict      a comparison as text; it imports nothing that draws
    on_axes      `plot_ringdown`, `plot_scaling` and `plot_tradeoff`
    fit_plot     the picture of `qnr fit --plot`

What a report is made of, in the order in which to read it:
    contents     its sections, and what stands in each
    data/        records as a DataFrame, and what is computed from it
    figures/     plots
    tables/      tables
    prose/       sentences
    pages/       those three as HTML, Markdown, SVG, PDF, CSV and LaTeX
    text         numbers as text, and the escaping of users' text
"""
