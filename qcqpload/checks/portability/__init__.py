"""Is a file inside the subset that Xpress, CPLEX and Gurobi all read as qcqpload does?

gaps, outline   the safe layout, keywords and order of sections; all else gets a note
spellings       the statements and numbers that lie outside the subset
features, names what the model holds, however it is spelled; the writers ask these too
claims          what each solver does instead
"""
