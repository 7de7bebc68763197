"""Checks on a loaded model: convexity, portability and numerics."""
