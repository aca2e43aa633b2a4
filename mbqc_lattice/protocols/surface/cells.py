"""The tiles of one cell of the floor: a patch, or a piece of a bus.

Cells are squares of 2D - 1 sites, with one line of sites between them. A patch has its data where x + y is even. A bus
cell has it where x + y is odd, which makes its four sides alike, so it can turn and meet any side of a patch. The line
between two bus cells is simply more of the same lattice. The line between a bus and a patch is a seam of bridges.

A bus measures the product of one logical operator from each patch that it meets: Z at a left or right side, and X at a
top or bottom. That is the product of its joining checks. Its other checks, the guards, are known from how its data is
prepared and read, and they keep errors from crossing it.
"""

from __future__ import annotations

from typing import NamedTuple

from ...codes.patch import PatchCode
from ...schedule.interface import carried_row
from ...schedule.tile import Tile
from ...support import cliffords
from .rounds import Checks, Known, RoundsBuilder, Step, Sublattice

LEFT, RIGHT, UP, DOWN = SIDES = ((-1, 0), (1, 0), (0, -1), (0, 1))
OTHER_PAULI = {"X": "Z", "Z": "X"}
_SIDE_NAMES = dict(zip(SIDES, ("left", "right", "up", "down"), strict=True))
# The part of a frame that flips a logical operator.
_FLIPPED_BY = {"Z": "x", "X": "z"}


def pauli_at(side: Step) -> str:
    return "Z" if side[0] else "X"


def add_wall(tile: RoundsBuilder, last: int, side: Step) -> None:
    """Along one side of the square from 0 to `last`."""
    xs, ys = ({-1: range(-1, 0), 0: range(last + 1), 1: range(last + 1, last + 2)}[step] for step in side)
    tile.wall(xs, ys, side)


def check_grids(code: PatchCode) -> dict[str, Sublattice]:
    """By the Pauli that the checks measure on the outer data."""
    last = code.side - 1
    return {"Z": Sublattice.of(1, last, 0, last), "X": Sublattice.of(0, last, 1, last)}


class Patch:
    """A patch's own data and checks. The outer data, which holds the logical operators, has even x and y."""

    def __init__(
        self, tile: RoundsBuilder, code: PatchCode, z_start: int, prepared_in: str | None, read_in: str | None
    ) -> None:
        last = code.side - 1
        self.outer, self.inner = Sublattice.of(0, last, 0, last), Sublattice.of(1, last, 1, last)
        self.logical = {"X": self.outer.edge(UP), "Z": self.outer.edge(LEFT)}

        def known(basis: str | None, pauli: str) -> Known:
            return Known.CARRIED if basis is None else Known.FROM_DATA if basis == pauli else Known.NOTHING

        self.checks = {
            pauli: Checks(
                grid, tile.every_round(z_start ^ (pauli == "X")), known(prepared_in, pauli), known(read_in, pauli)
            )
            for pauli, grid in check_grids(code).items()
        }
        tile.data(self.outer, prepared_in, read_in)
        tile.data(self.inner, *(basis and OTHER_PAULI[basis] for basis in (prepared_in, read_in)))
        for checks in self.checks.values():
            tile.measure(checks)
        if read_in:
            tile.close(self.checks[read_in], (self.outer, self.inner))


class PatchRole(NamedTuple):
    """What a patch does in one sweep."""

    start: str | None = None  # it enters in this Clifford gate times |0>, which must be an eigenstate of X or Z
    side: Step | None = None  # where a bus meets it
    read_in: str | None = None


def basis_of_start(gate: str) -> tuple[str, bool]:
    """The Pauli that has gate·|0> as an eigenstate, and whether its value is -1."""
    image = cliffords.tableaus()[gate].z_output(0)
    return "IXYZ"[image[0]], image.sign == -1


def patch_tile(code: PatchCode, rounds: int, role: PatchRole) -> Tile:
    """Its ports are the bus's `product`, the bus's `string` of readouts, and its own `readout`."""
    start, side, read_in = role
    tile = RoundsBuilder(rounds)
    prepared_in, is_negative = basis_of_start(start) if start else (None, False)
    # The checks that reach across the seam must be out of step with the bus's joining checks, which start at pulse 0.
    patch = Patch(tile, code, int(side in (UP, DOWN)), prepared_in, read_in)
    for pauli, part in _FLIPPED_BY.items():
        tile.include(f"frame_{part}", f"in_{part}", *["one"] * (is_negative and pauli == prepared_in))
        tile.include(f"out_{part}", f"frame_{part}")
    for closed in SIDES:
        if closed != side:
            add_wall(tile, code.side - 1, closed)
    if side:
        _add_seam(tile, code, patch, side)
    if read_in:
        tile.include("readout", f"out_{_FLIPPED_BY[read_in]}")
        tile.include_outcomes("readout", patch.logical[read_in], [tile.last_pulse])
    words = [start and f"enter in {prepared_in}", side and f"join {_SIDE_NAMES[side]}", read_in and f"read {read_in}"]
    return tile.tile(
        ", ".join(filter(None, words)) or ("keep" if rounds else "hold"),
        ports=("product", "string") * bool(side) + ("readout",) * bool(read_in),
        **carried_row(code, start, leaves=bool(read_in)),
    )


def _joining_checks(tile: RoundsBuilder, last: int) -> Checks:
    return Checks(Sublattice.of(0, last, 0, last), tile.every_round(0), Known.NOTHING, Known.NOTHING)


def _add_seam(tile: RoundsBuilder, code: PatchCode, patch: Patch, side: Step) -> None:
    pauli, back = pauli_at(side), (-side[0], -side[1])
    reaching, own = patch.checks[OTHER_PAULI[pauli]], patch.checks[pauli]
    bus = _joining_checks(tile, code.side - 1)
    bus = Checks(bus.grid.moved(side, code.side + 1), bus.starts, bus.before, bus.after)

    tile.bridge(reaching, reaching.grid.edge(side), side, [bus])
    tile.close_along(reaching, reaching.grid.edge(side), (2 * side[0], 2 * side[1]))
    bridges, pulses = tile.bridge(bus, bus.grid.edge(back), back, [reaching])

    # The bus meets the operator along this side. The patch's checks between there and the other side make up for it.
    tile.include("product", f"frame_{_FLIPPED_BY[pauli]}")
    tile.include_outcomes("product", bridges, pulses[:1])
    if side in (RIGHT, DOWN):
        tile.include_outcomes("product", own.grid, [own.starts[0] + 1])
    # The other logical operator ends on the seam's first bridge, and goes on through the bus.
    other = f"out_{_FLIPPED_BY[OTHER_PAULI[pauli]]}"
    tile.include(other, "string")
    tile.include_outcomes(other, bridges.edge(UP if side[0] else LEFT), pulses)


def bus_tile(code: PatchCode, rounds: int, buses: frozenset[Step], patches: frozenset[Step]) -> Tile:
    """A cell with more bus on some sides, and patches on others. It fills the lines to a bus on its right and below.

    The `string` is a path of its data along the top line or the left column, by which each logical operator that does
    not commute with the product reaches the other patch.
    """
    tile, last = RoundsBuilder(rounds), code.side - 1
    right, bottom = last + (RIGHT in buses), last + (DOWN in buses)
    # Guards measure X on the data of the even lines, and Z on that of the even columns.
    in_x, in_z = Sublattice.of(1, right, 0, last), Sublattice.of(0, last, 1, bottom)
    tile.data(in_x, "X", "X")
    tile.data(in_z, "Z", "Z")
    joining = _joining_checks(tile, last)
    tile.measure(joining)
    tile.include_outcomes("product", joining.grid, [1])
    for grid in (Sublattice.of(1, right, 1, last), Sublattice.of(1, last, last + 1, bottom)):
        guards = Checks(grid, tile.every_round(1), Known.FROM_DATA, Known.FROM_DATA)
        tile.measure(guards)
        for step in SIDES:
            tile.close_along(guards, grid, step)
    for side in SIDES:
        if side not in buses | patches:
            add_wall(tile, last, side)
    gap, ends = range(last + 1, last + 2), range(-1, last + 2, last + 2)
    for side, string, wall in ((RIGHT, in_x.edge(UP), (gap, ends, UP)), (DOWN, in_z.edge(LEFT), (ends, gap, LEFT))):
        if side in buses | patches:
            tile.include_outcomes("string", string, [tile.last_pulse])
        if side in buses:
            tile.wall(*wall)
    sides = " and ".join(name for side, name in _SIDE_NAMES.items() if side in buses | patches)
    return tile.tile(f"bus {sides}", ports=("product", "string"))
