"""One module per protocol: what a sweep may hold, and the tiles that do it."""
