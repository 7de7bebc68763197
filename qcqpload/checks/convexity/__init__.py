"""Is the continuous relaxation convex?

verdict              the verdict and its message, for the objective and each quadratic row
curvature            which parts of a problem are convex, and which are cones
forms                the matrices that are tested
definiteness         tests all the matrices for semi-definiteness at once
factorise, ordering  the test of one large block
kinds                tells a non-convexity over binaries, or from rounding, from the others
evidence             finds and verifies a direction of negative curvature
"""
