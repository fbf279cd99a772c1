"""Problems, what is found out about them, and how that is handed to the reports."""
