"""Stage two: `Statements` in, the arguments of the load call and what travels beside them out."""
