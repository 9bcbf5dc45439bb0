"""A job and a model become a Rotor, and get their verdict."""
