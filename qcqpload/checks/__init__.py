"""Checks on a loaded model: convexity, feasibility, numerics, portability and solutions."""
