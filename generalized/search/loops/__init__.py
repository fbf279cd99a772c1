"""Cyclic proofs whose bud is an instance of its companion. See docs/schematic.md."""
