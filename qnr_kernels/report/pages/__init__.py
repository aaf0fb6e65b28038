"""Figures, tables and sentences, laid out and written as files.

document    the sections, and their plots in rows
opening     which plots and sentences fill the first screen
drawing     each plot as SVG and PDF
svg         small SVG that turns dark with its page
formats     HTML and Markdown, from `templates/`; CSV and LaTeX
"""
