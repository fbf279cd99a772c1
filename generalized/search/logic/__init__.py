"""Search in any inference system with corules. docs/corules.md explains the method."""
