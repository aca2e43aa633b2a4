"""Helpers that know nothing of quantum computing's lattices: files, limits, progress, arrays and GF(2)."""
