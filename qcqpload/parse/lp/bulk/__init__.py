"""Recognise long runs of terms and statements with numpy, for the lexer to hand over whole.

    scanner -> tokens (edges, numerals, vocabulary) -> roles -> sums, rows, lists, sets -> runs

Each token gets a role from its neighbours, and a table says which role may follow which. A run goes
on up to the first pair that the table refuses. Nothing here reports: the token lexer reads that
neighbourhood, and finds the fault. `tests/parse/test_runs.py` holds the tables to the grammar.
"""
