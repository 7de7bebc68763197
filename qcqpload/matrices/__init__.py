"""A caller's vectors and matrices in, a draft for the loader out.

inputs       one argument as numbers in the model's order, or an error in the caller's terms
axes         the names and the number of a new model's rows and columns
symmetry     a full matrix as the triangle that is stored
building     `from_matrices` and `Model.replace`: a new model is a blank one with all replaced
places       which lines of a file still describe the changed model
"""
