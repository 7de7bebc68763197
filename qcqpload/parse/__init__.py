"""Stage one: text in, `Statements` out."""
