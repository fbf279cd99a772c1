"""From the text of a rule file, or of a program, to terms and clauses. Trusted."""
