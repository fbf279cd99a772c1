"""Cyclic proofs whose bud is an instance of its companion.

See docs/explanations/growing-loops.md.
"""
