"""The qnr command: parsing and printing only."""
