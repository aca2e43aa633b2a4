"""Stabilizer codes, their graph forms and their decoders."""
