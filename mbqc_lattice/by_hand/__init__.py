"""Schedules that a user writes layer by layer. docs/by-hand.md describes them.

`lattice` has the public class, and `text` its file. A `tracker` follows the stabilizers through the layers, and so
finds every dependency. `state` reports what it knows, and `scheduling` makes a schedule of it.
"""
