"""Is the continuous relaxation convex?

verdict              the verdict and its message, for the objective and each quadratic row
curvature            which parts of a problem are convex, and which are cones
forms                the matrices that are tested
definiteness         tests all the matrices for semi-definiteness at once
factorise, ordering  the test of one large block
kinds                tells a non-convexity over binaries, or from rounding, from the others
shifts               the shift of the diagonal that makes a part convex
conic, roots         the convex parts as second-order cones; the factor of a singular Q
evidence             finds and verifies a direction of negative curvature
"""
