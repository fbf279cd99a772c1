"""Search in any inference system with corules. docs/tutorials/corules.md explains the method.

search.py grows a graph of ground judgements, which graph.py settles by fixed points. tabling.py
finds finite proofs, narrowing.py finds the instances of premises that have unknowns, and solving.py
decides the built-in ones. laps.py and summaries.py deal with judgements that keep growing.
building.py turns what was settled into a proof for the checker.
"""
