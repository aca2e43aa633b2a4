"""Places rows in two dimensions, and routes their links on the two-layer board that two pulses make.

A `network` is the graph of one sweep, in which a vertex of high degree is split into copies. `embedding` looks for a
way to lay it on the lattice as it is. Failing that, `search` places it and routes it on a `sheet`, and improves both
together. `links` turns the result into a tile, and `router` does all that for each sweep of a plan.
"""
