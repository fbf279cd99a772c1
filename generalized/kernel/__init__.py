"""All that the checker trusts, apart from a language's own rules.

See docs/explanations/trust.md.
"""
