"""Seeded random devices."""

import numpy as np


def random_device(size, dead_share, seed):
    sites = np.random.default_rng(seed).choice(size * size, round(dead_share * size * size), replace=False)
    return {"width": size, "height": size, "dead": [list(divmod(int(site), size)) for site in sites]}
