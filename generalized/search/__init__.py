"""The searches for proofs. Nothing here is trusted."""
