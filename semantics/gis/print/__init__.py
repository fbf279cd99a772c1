"""Terms and judgements as text."""
