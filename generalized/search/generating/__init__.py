"""Making up cases for a property, and shrinking them. Nothing here is trusted."""
