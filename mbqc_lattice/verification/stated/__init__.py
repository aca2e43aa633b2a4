"""The proof for sweeps that state their logical measurements, as lattice surgery does.

Each sweep is split into `parts`, and `proof` shows that each distinct part does what it states. `logic` then follows
those statements, and `gadgets` turns a group of measurements with helpers into the gate that it is.
"""
