"""The grammar of a rule file: building its parser, and reading programs and quotations with it."""
