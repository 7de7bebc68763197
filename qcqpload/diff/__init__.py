"""Compare two models, whatever the order and spelling of their files."""
