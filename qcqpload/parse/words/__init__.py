"""Many words of a text at once, with numpy: numbers to doubles, and names to symbols."""
