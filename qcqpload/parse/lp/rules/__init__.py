"""The rules that explain mistakes in LP text and propose fixes. A clean file never imports them.

rule, example                what a rule is
place, columns               what it gets to look at
headings, pasted, syntax     the rules about text that the grammar refuses
suspicious                   the rules about text that loads, but is probably not meant
registry                     all rules in order, and the code that reports what they find
algebra, rewrite, respell    the proposal that reads a statement as school algebra
readings                     what else such a statement may mean
gate, typing_errors          the one function that turns a proposal into a fix, and its rivals
"""
