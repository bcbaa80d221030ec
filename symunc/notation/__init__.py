"""Mathematical notation as a tree that every format can spell."""
