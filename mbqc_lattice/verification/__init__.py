"""Proves what a schedule does, from its layers alone."""
