"""Data too large to hold as rationals: packed in NumPy arrays, and visited a chunk at a time.

A *block* is some consecutive rows of one column, and a *chunk* is the blocks of several columns for
the same rows. A *store* holds a table's chunks. Whatever is unusual in the data is handed to the
ordinary reader: a line at a time if that is possible, and otherwise altogether, by `NotInBulk`.

Holding the data:
     blocks       the packed forms of numbers, and conversions between them
     stores       where the chunks lie: the caller's arrays, Dask, or a temporary file
     columns      one column of a store, which is what a dataset holds
     packed_rows  the `Rows` that both readers below return
     doubles      any column as doubles
     nearest      decimals correctly rounded to doubles, by `nearest_loops`

Reading a large text file:
     streaming    the entry point, which reads the first lines in the ordinary way
     pieces       cuts the file at line ends
     rest_reader  reads the pieces after those first lines
     scanner      parses their plain lines in compiled code, by `scanner_loops`

Reading large arrays:
     in_memory    the entry point
     survey       one pass over a chunk, for missing values, faults and groups
     digest       the compiled part of that pass: a fingerprint, the extremes and the exact sum
"""
