"""What protocols share to put a plan on the lattice: bridges, channels, floors and tile synthesis."""
