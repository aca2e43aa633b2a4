"""The two-pulse protocol."""
