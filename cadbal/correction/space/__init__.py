"""Where metal may be added and where it may be cut."""
