"""Cyclic proofs whose bud is an instance of its companion.

See docs/explanations/growing-loops.md.

There are two ways to find one. The first generalises one lap of a long path: periods.py finds the
lap, patterns.py and aligning.py its pattern, and conditions.py what every lap preserves. The second
makes summaries: abstraction.py maps goals to finitely many patterns, summarising.py runs the rules
on those, and levels.py tries finer ones. Both ask evidence.py to decide conditions on integers.
"""
