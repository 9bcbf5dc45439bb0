"""Which planes to use, and how much each is to correct."""
