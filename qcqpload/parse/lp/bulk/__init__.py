"""Recognise long runs of plain terms and statements with numpy, for the lexer to hand over whole.

    scanner -> tokens (numbers, names) -> expressions, rows, lists -> runs

Nothing here reports a fault or decides what is valid. What is not plainly ordinary is marked ODD,
and the lexer reads that neighbourhood token by token.
"""
