"""Models that cannot work: proofs that one is infeasible or unbounded, and its least repair.

Without a solver:
quick                     the proofs of every `check`, from propagation, intervals and parallel rows
relaxation, proofs        the linear rows as proofs need them; the records of what is found

With solvers:
verdict, isolation        `--feasibility` and `--relax`; the process in which the rest runs
decision, choice          the steps in their order; which solver is asked about what
solvers/                  each solver behind one interface
completion                whether a partial solution can be completed
certificate               polishes and verifies multipliers
clean_points              whether a point holds so well that no conflict need be sought
shrinking, repair         a smaller conflict; the least change, by way of an `elastic` problem
boundedness, recession    a limit of the objective, or a ray

In words:
explanation, arithmetic   conflicts and rays; `citing` gives their parts with their lines
changes                   repairs
"""
