"""`gisw test`: looking for counterexamples to a file's properties."""
