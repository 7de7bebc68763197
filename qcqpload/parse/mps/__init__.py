"""MPS text to `Statements`: fields -> sections -> records -> rows, columns, quadratic, sets."""
