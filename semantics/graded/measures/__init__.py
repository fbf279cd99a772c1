"""What is measured of a program: what is left along its run, and the least that it needs.

- sequences.py makes the series of a run, from leftovers.py, allowed.py and growth.py.
- timeline.py shows a derivation step by step, from the lifetimes of its variables (lifetimes.py).
- holders.py and held_for_ever.py follow each resource through the erased run, with copies.py.
- usage.py and balance.py serve `gisw graph`, and supplies.py serves `gisw needs`.
"""
