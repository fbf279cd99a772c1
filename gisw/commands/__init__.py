"""One module for each command. They share `flags` and `output`."""
