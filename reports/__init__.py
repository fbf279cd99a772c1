"""A result as text, JSON and pictures. Nothing here knows a language."""
