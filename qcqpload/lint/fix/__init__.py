"""From a finding to a fix.

algebra, rewrite, respell    the proposal that reads a statement as school algebra
readings                     what else such a statement may mean
gate, typing_errors          the one function that turns a proposal into a fix, and its rivals
"""
