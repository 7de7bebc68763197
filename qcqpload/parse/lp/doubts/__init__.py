"""Legal text that nobody means. Each check sieves first, so that a clean file pays little."""
