"""One typed model for each section of a result. Here the inner units become those that keys end in."""
