"""Bounds on the circuit distance of a stim circuit, from every fault of its error model."""
