"""Inference systems with corules: proofs, their checker, and the searches that find them."""
