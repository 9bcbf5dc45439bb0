"""Whether a correction can be made and run. It is no part of any method, and judges them all alike."""
