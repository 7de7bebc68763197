"""Stage one: text in, `Statements` out.

unpack -> decode -> clean -> lexer (and bulk) -> grammar -> transformer -> statements
"""
