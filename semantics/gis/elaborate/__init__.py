"""Translating what a rule file declares into core rules."""
