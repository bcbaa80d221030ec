"""One module for each section of the report. Each takes a Sheet and yields blocks."""
