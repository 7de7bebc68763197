"""The tables of rules.

headings, pasted, syntax     about text that the grammar refuses
suspicious                   about text that loads, but is probably not meant
example                      shorthands for the example that each rule carries
"""
