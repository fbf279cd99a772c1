"""The search for grades, along the run with grades erased. The checker trusts none of it."""
