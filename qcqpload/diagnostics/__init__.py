"""Diagnostics: the record, the catalogue of codes, their collection, and their rendering."""
