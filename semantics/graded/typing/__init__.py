"""The graded type system: its rules, and the inference that finds their choices."""
