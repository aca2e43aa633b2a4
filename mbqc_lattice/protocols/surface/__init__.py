"""Surface-code patches, with gates done by lattice surgery. docs/surface.md describes the protocol."""
