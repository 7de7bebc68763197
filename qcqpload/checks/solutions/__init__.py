"""`check --solution`: read the point in a solution file, and report what it breaks.

files                     tells the format, and names those that are not read
solver_formats, pairs     the solvers' own formats; a name and a value to a line, CSV included
record                    what a file holds, whatever its format
matching, point           which column each name is; a value for each column
violations, verdict       the findings about rows and columns; those about the whole solution

The rule by which a point keeps a row is in `model/misses.py`.
"""
