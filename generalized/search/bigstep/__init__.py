"""Search in big-step languages: one way, and many ways."""
