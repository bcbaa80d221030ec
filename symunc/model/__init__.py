"""A model as data, and the checks that turn what a user typed into it."""
