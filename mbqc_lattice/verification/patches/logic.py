"""Follows the logical operations that the sweeps of a schedule of patches claim.

The measurements that involve helper patches are gathered into gadgets, and each gadget is replaced by the gate that it
is proved to be.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from ...errors import CheckError
from ...machine.layers import ROTATIONS, Site
from ...program import gates
from ...program.classical import Parity
from ...program.model import CZ, GATE, PREPARE, Instruction
from ...schedule.grid_tile import GridTile
from ...schedule.stored import NO_ROW, Measure, StoredSchedule, StoredSweep
from ...schedule.sweep import FrameFlip
from ..check import UndecidedError
from ..transcript import Extraction, Transcript
from .gadgets import MOST_OUTCOMES, MOST_QUBITS, Correction, Event, Measurement, Rotation, Start, gate_of


@dataclass(eq=False)
class _Gadget:
    """Its events name rows and variables by their true numbers."""

    events: list[Event] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    helpers: list[int] = field(default_factory=list)
    variables: list[int] = field(default_factory=list)
    unread: int = 0  # helpers
    switches: list[tuple[Rotation, float, Parity]] = field(default_factory=list)  # that rotation's other angle


def _last_uses(schedule: StoredSchedule) -> dict[int, int]:
    """By variable: the last sweep that begins with a flip on it. Any other use counts as the sweep after that."""
    end = len(schedule.sweeps)
    uses: list[tuple[int, Parity]] = []
    for index, sweep in enumerate(schedule.sweeps):
        uses += ((index, flip.when) for flip in sweep.flips)
        uses += ((index + 1, switch.when) for switch in sweep.switches)
    uses += ((end, flip.when) for flip in schedule.final_flips)
    uses += ((end + 1, bit) for bit in schedule.interface.bits)
    uses += ((end + 1, factor) for factors in schedule.interface.products.values() for factor in factors)
    return {variable: index for index, when in uses for variable in when.variables}


class Logic:
    """Follows the logical operations that the sweeps claim."""

    def __init__(self, schedule: StoredSchedule) -> None:
        self._schedule = schedule
        self._transcript = Transcript(schedule)
        self._places: dict[int, Site] = {}  # of each row that is stored
        self._gadgets: dict[int, _Gadget] = {}  # by each row or helper that is in one
        self._owners: dict[int, _Gadget] = {}  # by each variable of a gadget that is not finished
        self._variables: set[int] = set(schedule.interface.products)
        self._finishing: list[_Gadget] = []  # their helpers are read, and the next flips are their corrections
        self._sweep = 0
        self._angled: dict[int, range] = {}
        self._last_uses = _last_uses(schedule)

    def _is_helper(self, row: int) -> bool:
        return row >= self._schedule.interface.wires

    def _mark(self, row: int, sweep: int, is_angle: bool = False) -> None:
        x, y = self._places[row]
        self._transcript.mark(sweep, 0, y * self._schedule.width + x, is_angle)

    def add(self, index: int, sweep: StoredSweep) -> None:
        placed = [
            (self._schedule.tiles[tile], (x, y), row) for tile, x, y, row in sweep.placements.tolist() if row != NO_ROW
        ]
        tiles = {row: tile for tile, _, row in placed}
        if len(tiles) != len(placed):
            raise CheckError("a row has two tiles")
        if missing := self._places.keys() - tiles.keys():
            raise CheckError(f"the patch of row {min(missing)} has no tile", site=self._places[min(missing)])
        flips = self._correct(sweep.flips)
        self._sweep = index
        for tile, place, row in placed:
            if self._places.get(row) != (None if tile.enters else place):
                cause = "enters while it is stored" if tile.enters else "is not stored in the patch that is read"
                raise CheckError(f"row {row} {cause}", site=place)
            self._places[row] = place
            if tile.enters and isinstance(tile, GridTile):
                self._enter(row, tile.start)
        turned = [(row, tile) for tile, _, row in placed if isinstance(tile, GridTile) and tile.rotation]
        # A patch that enters is rotated before any flip, and one that leaves after them.
        self._rotate(sweep, turned, entering=True)
        self._flip(flips)
        self._rotate(sweep, turned, entering=False)
        instead = {row: (choice.pauli, choice.when) for row, choice in sweep.choices_by_row.items()}
        last = {row: position for position, measure in enumerate(sweep.measures) for row, _ in measure.paulis}
        for position, measure in enumerate(sweep.measures):
            row = measure.paulis[0][0]
            is_readout = len(measure.paulis) == 1 and last[row] == position and row in tiles and not tiles[row].writes
            self._measure(measure, is_readout, instead.get(row))
        self._places = {row: place for row, place in self._places.items() if tiles[row].writes}

    def _enter(self, row: int, start: str) -> None:
        if self._is_helper(row):
            self._gadgets[row] = _Gadget([Start(row, start)], helpers=[row], unread=1)
            return
        self._transcript.add(PREPARE, row)
        self._transcript.add(GATE, row, 0, gates.cliffords()[start])
        self._mark(row, self._sweep)

    def _rotate(self, sweep: StoredSweep, turned: Sequence[tuple[int, GridTile]], entering: bool) -> None:
        switches = {slot: (angle, when) for slot, angle, when in sweep.switches}
        for slot, (row, tile) in enumerate(turned):
            if tile.enters != entering or not tile.rotation:
                continue
            sense = ROTATIONS[tile.rotation.action][1]
            rotation = Rotation(row, sense * float(sweep.angles[slot]))
            if self._is_helper(row):
                self._gadgets[row].events.append(rotation)
                self._gadgets[row].switches += [
                    (rotation, sense * a, when) for a, when in filter(None, [switches.get(slot)])
                ]
            elif entering and slot not in switches:
                self._transcript.add(GATE, row, 0, gates.rz(rotation.angle))
                self._mark(row, self._sweep, is_angle=True)
            else:
                raise UndecidedError(f"row {row} has an adaptive angle without a helper")

    def _correct(self, flips: Sequence[FrameFlip]) -> list[FrameFlip]:
        """Give each gadget the flips that depend on its outcomes, and finish those that can. Returns the rest."""
        rest = []
        for flip in flips:
            owners = {self._owners.get(variable) for variable in flip.when.variables}
            gadget = self._gadgets.get(flip.row)
            if owners <= {None} and not (gadget and gadget.unread and not owners):
                rest.append(flip)
            elif gadget and owners <= {gadget}:
                gadget.events.append(Correction(*flip))
            else:
                raise UndecidedError(f"a flip of row {flip.row} depends on the outcomes of a gate on other rows")
        for gadget in self._finishing:
            self._finish(gadget)
        self._finishing = []
        return rest

    def _flip(self, flips: Sequence[FrameFlip]) -> None:
        for row, pauli, when in flips:
            if row not in self._places:
                raise CheckError(f"row {row} gets a frame flip while it holds no qubit")
            if row in self._gadgets:
                raise UndecidedError(f"row {row} gets a frame flip in the middle of a gate")
            self._transcript.variables.require_known(when)
            self._transcript.add(GATE, row, 0, gates.PAULIS[pauli], when)
            self._mark(row, self._sweep)

    def _measure(self, measure: Measure, is_readout: bool, instead: tuple[str, Parity] | None) -> None:
        rows = [row for row, _ in measure.paulis]
        if measure.variable in self._variables or any(row not in self._places for row in rows):
            raise CheckError(f"variable {measure.variable} is set twice, or from a row that holds no qubit")
        self._variables.add(measure.variable)
        if not any(map(self._is_helper, rows)):
            if not is_readout or instead or rows[0] in self._gadgets:
                raise UndecidedError(f"row {rows[0]} is measured without a helper or during a gate")
            self._transcript.add(GATE, rows[0], 0, gates.turning_to_z(gates.PAULIS[measure.paulis[0][1]]))
            self._transcript.measure(rows[0], measure.variable)
            self._mark(rows[0], self._sweep)
            return
        gadget = self._joined(rows)
        if instead and not (is_readout and instead[1].variables <= set(gadget.variables)):
            raise UndecidedError("a choice depends on something other than its own gate's outcomes")
        gadget.events.append(Measurement(measure.paulis, measure.variable, instead))
        gadget.variables.append(measure.variable)
        self._owners[measure.variable] = gadget
        gadget.unread -= is_readout
        if not gadget.unread:
            self._finishing.append(gadget)

    def _joined(self, rows: Sequence[int]) -> _Gadget:
        """The one gadget that all these rows are in from now on."""
        gadget, *others = dict.fromkeys(self._gadgets[row] for row in rows if row in self._gadgets)
        if not all(other.unread for other in (gadget, *others)):
            raise UndecidedError("a row starts a gate before the corrections of its last one")
        for other in others:
            for name in ("events", "rows", "helpers", "variables", "switches"):
                getattr(gadget, name).extend(getattr(other, name))
            gadget.unread += other.unread
        gadget.rows += [row for row in rows if row not in self._gadgets]
        # A helper that was read may have entered again since, for another gate.
        moved = [row for other in others for row in (*other.rows, *other.helpers) if self._gadgets.get(row) is other]
        self._gadgets |= dict.fromkeys((*rows, *moved), gadget)
        self._owners |= dict.fromkeys(gadget.variables, gadget)
        return gadget

    def _finish(self, gadget: _Gadget) -> None:
        everyone = [*gadget.rows, *gadget.helpers]
        qubit = {row: index for index, row in enumerate(everyone)}
        number = {variable: index for index, variable in enumerate(gadget.variables)}
        if len(gadget.rows) > 2 or not len(everyone) == len(qubit) <= MOST_QUBITS or len(number) > MOST_OUTCOMES:
            raise UndecidedError("a gate is made of too many patches or measurements")
        for variable in gadget.variables:
            # Its corrections may then be elsewhere, or the gate may be meant to depend on the outcome.
            if self._last_uses.get(variable, -1) > self._sweep + 1:
                raise UndecidedError(f"variable {variable} is an outcome of a gate, and is used after that gate")

        def local(when: Parity) -> Parity:
            return Parity(frozenset(number[variable] for variable in when.variables), when.flip)

        def renumbered(event: Event) -> Event:
            if isinstance(event, Measurement):
                instead = event.instead and (event.instead[0], local(event.instead[1]))
                return Measurement(tuple((qubit[row], p) for row, p in event.paulis), number[event.variable], instead)
            if isinstance(event, Correction):
                return Correction(qubit[event.qubit], event.pauli, local(event.when))
            return event._replace(qubit=qubit[event.qubit])

        def gate_from(events: Iterable[Event]) -> list[Instruction]:
            try:
                return gate_of(tuple(map(renumbered, events)), len(gadget.rows), len(gadget.helpers))
            except CheckError as error:
                error.site = self._places.get(everyone[0])
                raise

        instructions, start = gate_from(gadget.events), len(self._transcript)
        for rotation, angle, when in gadget.switches:
            if len(gadget.switches) > 1 or len(gadget.rows) != 1:
                raise UndecidedError("a gate with a condition is not one angle on one row")
            self._transcript.variables.require_known(when)
            (switched,) = gate_from(rotation._replace(angle=angle) if e is rotation else e for e in gadget.events)
            extra = gates.multiply(switched[3], gates.inverse(instructions[0][3]))
            instructions = [*instructions, (GATE, 0, 0, extra, when)]
        has_angle = any(isinstance(event, Rotation) for event in gadget.events)
        for kind, first, second, gate, when in instructions:
            self._transcript.add(kind, everyone[first], everyone[second] if kind == CZ else 0, gate, when)
            self._mark(everyone[first], self._sweep, has_angle)
        self._angled |= dict.fromkeys(gadget.variables if has_angle else (), range(start, len(self._transcript)))
        for row in everyone:
            if self._gadgets.get(row) is gadget:
                del self._gadgets[row]
        for variable in gadget.variables:
            del self._owners[variable]

    def finish(self, *counts: int) -> Extraction:
        self._flip(self._correct(self._schedule.final_flips))
        return replace(self._transcript.finish(self._places, *counts), angled=self._angled)
