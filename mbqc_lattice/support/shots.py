"""One bit per shot, packed into a Python integer, so that one XOR serves a whole batch."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

Shots = int


def packed(flags: np.ndarray) -> Shots:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def unpacked(shots: Shots, count: int) -> np.ndarray:
    data = np.frombuffer((shots & (1 << count) - 1).to_bytes((count + 7) // 8, "little"), np.uint8)
    return np.unpackbits(data, count=count, bitorder="little").view(bool)


def looked_up(inputs: Sequence[Shots], table: Mapping[int, int], outputs: int) -> list[Shots]:
    """A table's output bits for each shot. No input bit set gives no output."""
    results = [0] * outputs
    everything = 0
    for shots in inputs:
        everything |= shots
    stack = [(0, everything, [key for key, entry in table.items() if key and entry])]
    while stack:
        bit, shots, keys = stack.pop()
        if not shots or not keys:
            continue
        if bit == len(inputs):
            for output in range(outputs):
                results[output] ^= shots * (table[keys[0]] >> output & 1)
            continue
        ones = shots & inputs[bit]
        stack.append((bit + 1, ones, [key for key in keys if key >> bit & 1]))
        stack.append((bit + 1, shots ^ ones, [key for key in keys if not key >> bit & 1]))
    return results
