"""Writes a schedule in the formats of other tools."""
