"""The syntax of `.gl` files: their terms, and how these are read and printed."""
