"""Rule files: reading them, and compiling their big-step rules onto the engine."""
