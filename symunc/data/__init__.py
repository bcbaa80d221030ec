"""Readings from data files: delimited text and workbooks."""
