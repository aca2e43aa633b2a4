"""Measurement patterns: their commands, and their translation to a `Program`."""
