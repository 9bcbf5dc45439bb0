"""Reading a rotor's features from its round faces: the axis, journals, crankpins and webs."""
