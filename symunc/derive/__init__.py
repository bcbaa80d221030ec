"""From declarations to equations in order, with their units settled and their partial derivatives."""
