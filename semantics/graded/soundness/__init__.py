"""The soundness theorem at work: what the typing of a program tells about its run."""
