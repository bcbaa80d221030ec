"""The record, and its verification."""
