"""The search for grades, along the run with grades erased. The checker trusts none of it.

Every derivation of a program erases to the same run, so only the grades are left to find.

- traces.py lists the steps of that run, with hints.py and holes.py to see when it loops.
- demand.py and splitting.py guess the grades, in linear time, from least_grades.py.
- exhaustion.py argues from a ledger (ledger.py) that no grades will do.
- solver.py asks Z3 about whatever remains, through constraints.py.
- waste.py explains a refutation, with blame.py, causes.py and repairs.py.
"""
