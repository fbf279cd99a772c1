"""Search in any inference system with corules. docs/tutorials/corules.md explains the method."""
