"""Errors of sort, and what looks like a slip. No verdict rests on these."""
