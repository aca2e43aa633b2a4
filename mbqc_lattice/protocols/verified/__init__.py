"""The fault-tolerant protocol: checked resource states, and teleportation that is transversal. See docs/verified.md."""
