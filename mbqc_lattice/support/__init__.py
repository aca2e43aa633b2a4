"""Helpers that know nothing of the lattice: files, limits, progress, arrays and GF(2)."""
