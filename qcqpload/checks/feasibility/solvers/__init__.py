"""Existing solvers behind one interface. They propose, and we verify.

interface    what a solver is asked, and what it answers
highs        linear rows: HiGHS, in scipy
clarabel     convex rows and cones: it verifies what `clarabel_proposals` gets from `clarabel_call`
search       what the two solvers that branch have in common:
milp, scip   integers with linear rows; and everything else
scaling      what is handed over has numbers near 1
"""
