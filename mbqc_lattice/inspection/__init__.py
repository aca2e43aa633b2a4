"""Checks a user's own layout of a block, or their own encoder of a code."""
