"""Bytes to text: unpacking, encodings, and what kind of file this is."""
