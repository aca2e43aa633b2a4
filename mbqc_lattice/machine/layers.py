"""The machine's layers: their kinds, and the actions that each kind can do to a site.

In arrays, the site (x, y) is the number y·width + x, and an action is its index in `ACTIONS`.
"""

from __future__ import annotations

from dataclasses import dataclass

from ..support.arrays import Ints
from ..support.cliffords import tableaus

Site = tuple[int, int]

HORIZONTAL, VERTICAL = PULSES = ("horizontal-pulse", "vertical-pulse")
LAYER_KINDS = ("prepare", "local", "measure", *PULSES)

ACTIONS_BY_KIND = {
    "prepare": ("PLUS", "ZERO"),
    "local": (*tableaus(), "ROT_X", "ROT_Z"),
    "measure": ("MX", "MY", "MZ", "MXY", "MYZ"),
}
ACTIONS = tuple(action for actions in ACTIONS_BY_KIND.values() for action in actions)
ACTION_CODES = {action: code for code, action in enumerate(ACTIONS)}
PLUS, ZERO = ACTION_CODES["PLUS"], ACTION_CODES["ZERO"]

# An action with an angle is a rotation about this axis, by this multiple of the angle...
ROTATIONS = {"ROT_X": ("X", 1), "ROT_Z": ("Z", 1), "MXY": ("Z", -1), "MYZ": ("X", 1)}
# ...and a measurement then reads this Pauli.
BASES = {"MX": "X", "MY": "Y", "MZ": "Z", "MXY": "X", "MYZ": "Z"}


@dataclass(frozen=True, eq=False)
class Layer:
    """The arrays have one entry per site, in order of site. A pulse has none: it takes no targets."""

    index: int
    kind: str
    sites: Ints
    actions: Ints
