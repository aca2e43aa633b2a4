"""Samples a schedule."""
