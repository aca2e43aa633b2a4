"""The machine: layers, tiles, bridges, routing, and the `Schedule` with its file and stim forms."""
