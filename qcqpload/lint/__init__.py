"""Explain and fix LP text. The parser gives the statements, and the places where it failed.

linter                    reads a text with the parser, and has the rules explain what is odd
screening, suspects       whole-array tests that find suspicious places in valid text
reporting                 all rules in order, and the code that reports what they find
rules/                    the tables of rules
fix/                      proposals, and the gate that turns one into a fix
rule, place               what a rule is, and what it gets to look at
columns, conventions      what the whole file shows about its names, numbers and lists

A clean file needs only the first three.
"""
