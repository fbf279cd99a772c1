"""Running the programs of the language that a rule file defines."""
