"""The three semantics, their environments, and renaming. The checker trusts all of this."""
