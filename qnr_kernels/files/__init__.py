"""Users' files, and the system's limits. Tables come in by `formats.read_table`.

Any file:
    text, output     opening and decoding; writing and locking
    system           free memory and cores
From a file to a `table.Table`:
    formats          which format it has
    array_table      NumPy and HDF5
    text_table       text, with the next four
    table_syntax     separators, comments, and spellings of numbers
    layout           where the rows begin
    legend           the columns' names
    last_line        a row that a killed job cut short
From a table to its meaning:
    quantities       what a column's name says
    signal_columns   the columns of a time series
    potential_table  the columns of a potential
    series           rows in order, despite restarts
"""
