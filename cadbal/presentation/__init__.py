"""One view of a result, and the terminal and the report that show it. The page shows it too."""
