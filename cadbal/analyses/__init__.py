"""What is worked out about a rotor beside its unbalance. `catalogue.py` lists every analysis."""
