"""Running a rule file as a big-step language. Trusted."""
