"""Joo and Feder's protocol."""
