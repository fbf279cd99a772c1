"""Grade algebras, and the grade contexts and grade graphs over them."""
