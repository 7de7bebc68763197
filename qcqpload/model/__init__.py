"""Plain model data and its rules. Nothing here reads, checks or writes a model."""
