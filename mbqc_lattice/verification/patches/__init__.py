"""Proves what a schedule of surface-code patches does: each sweep from its layers, and then each gate from those."""
