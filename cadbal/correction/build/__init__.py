"""Making the corrections as solids, measuring them, and writing the corrected model."""
