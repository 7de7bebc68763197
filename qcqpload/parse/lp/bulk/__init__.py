"""Recognise long runs of terms and statements with numpy, for the lexer to hand over whole.

    scanner -> tokens (edges, numerals, vocabulary) -> roles -> sums, rows, lists, sets

A run is a stretch of whole terms or statements that the parser takes as one token. Each token gets
a role from its neighbours, and a table says which role may follow which. A run ends before the
first pair that the table does not allow. Nothing here reports errors: the token-by-token lexer
reads on from there, and finds them. `tests/parse/test_runs.py` checks the tables against the
grammar.
"""
