"""Reading the text of a rule file into its declarations, as they are written."""
