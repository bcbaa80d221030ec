"""Expression trees: their shape, simplification, derivatives, values and text."""
