"""What each command does. `cli` only parses their arguments."""
