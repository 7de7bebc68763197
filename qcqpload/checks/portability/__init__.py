"""Is a file inside the subset that Xpress, CPLEX and Gurobi all read as qcqpload does?

notes             runs the checks below, and makes a note of each first case
lp_rules, shapes  LP: the safe sections; the unsafe layouts and tokens, as patterns
spellings         the statements that lie outside the subset
name_rules        the names that do
mps               MPS: the safe sections and lines; what those lines may say
features          what the model holds, however it is spelled; the writers ask this too
claims            what each solver does with an unsafe form
"""
