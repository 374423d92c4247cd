"""What the user describes: the problem types, and reading them from files."""
