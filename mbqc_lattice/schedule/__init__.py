"""A compiled program: its tiles, its file, and its expansion to layers."""
