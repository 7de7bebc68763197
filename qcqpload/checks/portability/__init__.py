"""Do Xpress, CPLEX and Gurobi read a file as qcqpload does?"""
