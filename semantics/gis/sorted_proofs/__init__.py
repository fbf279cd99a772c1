"""Warning of a proof that holds a judgement outside its declared sorts."""
