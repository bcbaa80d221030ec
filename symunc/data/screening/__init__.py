"""Which rows under a header are no readings: settings, summaries, closing lines, and later headers."""
