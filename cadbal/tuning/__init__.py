"""Finding the values of a design's own parameters that balance it."""
