"""Asking a rule file a query."""
