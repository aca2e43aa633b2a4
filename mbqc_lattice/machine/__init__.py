"""The hardware: its sites, its four kinds of layer, real devices, and where noise strikes."""
