"""Follows the logical operations that the sweeps state, and writes them down as a program.

The measurements that involve helpers are gathered into gadgets, and each gadget is replaced by the gate that it is
proved to be. Whatever is no such gate is written just as it is stated, with a wire for each helper.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

from ...errors import CheckError
from ...machine.layers import ROTATIONS, Site
from ...program import gates
from ...program.classical import Parity, needed_variables
from ...program.model import GATE
from ...schedule.control import FrameFlip, Measure, Product
from ...schedule.stored import NO_ROW, StoredSchedule, StoredSweep
from ...schedule.tile import Tile
from ..check import UndecidedError
from ..transcript import Extraction, Transcript
from .gadgets import Event, Feedback, GadgetGate, Measurement, NoGateError, OpenRotation, Preparation, gate_of
from .writing import EventWriter, as_single_gate


@dataclass(eq=False)
class _Gadget:
    """Its qubits are named as `EventWriter` has them, and its variables by their true numbers."""

    events: list[Event] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    helpers: list[int] = field(default_factory=list)
    variables: list[int] = field(default_factory=list)
    unread: int = 0  # helpers

    def gate(self, events: Iterable[Event]) -> GadgetGate:
        """Of these events, which are its own or nearly so. Counting from 0 lets gadgets of one shape share a proof."""
        qubit = {name: index for index, name in enumerate((*self.rows, *self.helpers))}
        number = {variable: index for index, variable in enumerate(self.variables)}

        def local(when: Parity) -> Parity:
            return Parity(frozenset(number[variable] for variable in when.variables), when.flip)

        def on_qubits(paulis: Product) -> Product:
            return tuple((qubit[name], pauli) for name, pauli in paulis)

        def renumbered(event: Event) -> Event:
            if isinstance(event, Measurement):
                instead = event.instead and (on_qubits(event.instead[0]), local(event.instead[1]))
                return Measurement(on_qubits(event.paulis), number[event.variable], event.is_readout, instead)
            if isinstance(event, Feedback):
                return Feedback(qubit[event.qubit], event.pauli, local(event.when))
            if isinstance(event, OpenRotation):
                return OpenRotation(qubit[event.qubit], event.angle)
            return event._replace(qubit=qubit[event.qubit])

        return gate_of(tuple(map(renumbered, events)), len(self.rows), len(self.helpers))


def _last_uses(schedule: StoredSchedule) -> dict[int, int]:
    """By variable: the last sweep that begins with a flip on it. Any other use counts as the sweep after that."""
    end = len(schedule.sweeps)
    uses: list[tuple[int, Parity]] = []
    for index, sweep in enumerate(schedule.sweeps):
        uses += ((index, flip.when) for flip in sweep.flips)
        uses += ((index + 1, branch.when) for branch in sweep.ifs)
    uses += ((end, flip.when) for flip in schedule.final_flips)
    uses += ((end + 1, bit) for bit in schedule.interface.bits)
    uses += ((end + 1, sweep.until.when) for sweep in schedule.sweeps if sweep.until)
    uses += ((end + 1, factor) for factors in schedule.interface.products.values() for factor in factors)
    return {variable: index for index, when in uses for variable in when.variables}


class StatedProgram:
    def __init__(self, schedule: StoredSchedule) -> None:
        self._schedule = schedule
        self._transcript = Transcript(schedule)
        self._writer = EventWriter(self._transcript, schedule.interface.wires)
        self._stored: dict[int, tuple[Site, Tile]] = {}  # by row: where the tile that last gave it was, and that tile
        self._qubits: dict[int, int] = {}  # by row
        self._places: dict[int, Site] = {}  # by qubit
        self._lives = count(-1, -1)
        self._gadgets: dict[int, _Gadget] = {}  # by each qubit that is in one
        self._owners: dict[int, _Gadget] = {}  # by each variable of a gadget that is not written yet
        self._variables: set[int] = set(schedule.interface.products)
        self._finishing: list[_Gadget] = []  # their helpers are read, and the next flips are their corrections
        self._sweep = 0
        self._angled: dict[int, range] | None = {}
        self._last_uses = _last_uses(schedule)
        self._open = dict(schedule.input_rows)  # until the first sweep takes them
        for row, held in self._open.items():
            self._qubits[row], self._places[row] = row, held.sites[0]
            self._write(Preparation(row, "I"))

    def add(self, index: int, sweep: StoredSweep) -> None:
        placed = [(self._schedule.tiles[tile], (x, y), row) for tile, x, y, row in sweep.placements.tolist()]
        tiles = {row: tile for tile, _, row in placed if row != NO_ROW}
        if len(tiles) != sum(row != NO_ROW for *_, row in placed):
            raise CheckError("a row has two tiles")
        if missing := self._stored.keys() - tiles.keys():
            raise CheckError(f"row {min(missing)} is stored, and has no tile", site=self._stored[min(missing)][0])
        if waiting := self._open.keys() - tiles.keys():
            raise CheckError(f"row {min(waiting)} is an open input, and has no tile", site=self._places[min(waiting)])
        self._begin(index)
        flips = self._correct(sweep.flips)
        self._sweep = index
        for tile, place, row in placed:
            if row != NO_ROW:
                self._take(row, tile, place)
        # A row that enters is rotated before any flip, and one that leaves after them.
        self._rotate(sweep, placed, entering=True)
        self._flip(flips, without_frame={row for row, tile in tiles.items() if not tile.takes})
        self._rotate(sweep, placed, entering=False)
        instead = {number: (paulis, branch.when) for branch in sweep.ifs for number, paulis in branch.products}
        last = {row: position for position, measure in enumerate(sweep.measures) for row, _ in measure.paulis}
        for position, measure in enumerate(sweep.measures):
            row = measure.paulis[0][0]
            is_readout = len(measure.paulis) == 1 and last[row] == position and row in tiles and not tiles[row].gives
            self._measure(measure, is_readout, instead.get(position))
        for row, tile in tiles.items():
            if not tile.gives:
                del self._stored[row], self._qubits[row]

    def _begin(self, index: int) -> None:
        """No gadget may reach into a run that repeats on a decoded bit, or out of one."""
        if any(index in (run.start, run.stop) for run, _ in self._schedule.decoded_repeats):
            self._bring_up_to_date(list(self._gadgets), None)
        self._transcript.begin_sweep()

    def _take(self, row: int, tile: Tile, place: Site) -> None:
        if self._open.pop(row, None):
            pass  # its first tile is what says where it stands
        elif tile.enters == (row in self._stored) or not (tile.enters or _hands_over(*self._stored[row], place, tile)):
            cause = "enters while it is stored" if tile.enters else "is not stored in the block that is read"
            raise CheckError(f"row {row} {cause}", site=place)
        self._stored[row] = (place, tile)
        if tile.start:
            self._qubits[row] = row if row < self._schedule.interface.wires else next(self._lives)
        qubit = self._qubits[row]
        self._places[qubit] = place
        if tile.start and qubit < 0:
            self._gadgets[qubit] = _Gadget([Preparation(qubit, tile.start)], helpers=[qubit], unread=1)
        elif tile.start:
            self._write(Preparation(qubit, tile.start))

    def _origin(self, qubit: int) -> tuple[int, int, int]:
        x, y = self._places[qubit]
        return self._sweep, 0, y * self._schedule.width + x

    def _write(self, event: Event) -> None:
        self._writer.event(event)
        qubit = event.paulis[0][0] if isinstance(event, Measurement) else event.qubit
        self._transcript.mark(*self._origin(qubit), isinstance(event, OpenRotation))
        if isinstance(event, OpenRotation) or (
            isinstance(event, Measurement) and (event.instead or not event.is_readout)
        ):
            self._angled = None

    def _write_as_stated(self, gadget: _Gadget) -> None:
        for event in gadget.events:
            self._write(event)
        self._forget(gadget)

    def _forget(self, gadget: _Gadget) -> None:
        for qubit in (*gadget.rows, *gadget.helpers):
            del self._gadgets[qubit]
        for variable in gadget.variables:
            del self._owners[variable]
        gadget.events = []

    def _bring_up_to_date(self, qubits: Iterable[int], when: Parity | None) -> None:
        """Write out the gadgets that hold these qubits, or that set what this condition needs."""
        for variable in needed_variables(when, self._schedule.interface.products, lambda _: False) if when else ():
            if variable in self._owners:
                self._write_as_stated(self._owners[variable])
        for qubit in qubits:
            if qubit in self._gadgets:
                self._write_as_stated(self._gadgets[qubit])

    def _rotate(self, sweep: StoredSweep, placed: Sequence[tuple[Tile, Site, int]], entering: bool) -> None:
        switches = {slot: (angle, when) for slot, angle, when in sweep.switches}
        turned = [(tile, row) for tile, _, row in placed if tile.angles]
        for slot, (tile, row) in enumerate(turned):
            if len(tile.angled_sites) > 1 or tile.angles > 1 or row == NO_ROW or (tile.gives and not tile.enters):
                raise UndecidedError("an angle is not on one site of a row that enters or leaves")
            if tile.enters == entering:
                sense, qubit, switch = ROTATIONS[tile.angled_sites[0].action][1], self._qubits[row], switches.get(slot)
                rotation = OpenRotation(
                    qubit, sense * float(sweep.angles[slot]), switch and (sense * switch[0], switch[1])
                )
                self._bring_up_to_date((), switch and switch[1])
                if qubit in self._gadgets:
                    self._gadgets[qubit].events.append(rotation)
                else:
                    self._write(rotation)

    def _correct(self, flips: Sequence[FrameFlip]) -> list[FrameFlip]:
        """Give each gadget the flips that depend on its outcomes, and finish those that can. Returns the rest."""
        rest = []
        for flip in flips:
            gadget = self._gadgets.get(self._qubits[flip.row]) if flip.row in self._qubits else None
            owners = {self._owners.get(variable) for variable in flip.when.variables}
            if gadget and owners <= {gadget} and (owners or gadget.unread):
                gadget.events.append(Feedback(self._qubits[flip.row], flip.pauli, flip.when))
            else:
                self._bring_up_to_date((), flip.when)
                rest.append(flip)
        for gadget in self._finishing:
            if gadget.events:
                self._finish(gadget)
        self._finishing = []
        return rest

    def _flip(self, flips: Sequence[FrameFlip], without_frame: Collection[int] = ()) -> None:
        for row, pauli, when in flips:
            if row not in self._stored or row in without_frame:
                raise CheckError(f"row {row} gets a frame flip while it holds no qubit")
            self._bring_up_to_date([self._qubits[row]], when)
            self._write(Feedback(self._qubits[row], pauli, when))

    def _measure(self, measure: Measure, is_readout: bool, instead: tuple[Product, Parity] | None) -> None:
        rows = [row for row, _ in (*measure.paulis, *(instead[0] if instead else ()))]
        if measure.variable in self._variables or any(row not in self._stored for row in rows):
            raise CheckError(f"variable {measure.variable} is set twice, or from a row that holds no qubit")
        self._variables.add(measure.variable)

        def on_qubits(paulis: Product) -> Product:
            return tuple((self._qubits[row], pauli) for row, pauli in paulis)

        instead = instead and (on_qubits(instead[0]), instead[1])
        event = Measurement(on_qubits(measure.paulis), measure.variable, is_readout, instead)
        qubits = list(dict.fromkeys(self._qubits[row] for row in rows))
        # A gadget whose helpers are all read takes no more measurements.
        self._bring_up_to_date([q for q in qubits if q in self._gadgets and not self._gadgets[q].unread], None)
        gadgets = list(dict.fromkeys(self._gadgets[qubit] for qubit in qubits if qubit in self._gadgets))
        is_steered_from_outside = instead and any(self._owners.get(v) not in gadgets for v in instead[1].variables)
        if not gadgets or is_steered_from_outside or (is_readout and qubits[0] not in gadgets[0].helpers):
            self._bring_up_to_date(qubits, instead and instead[1])
            self._write(event)
            return
        gadget = self._joined(gadgets, qubits)
        gadget.events.append(event)
        gadget.variables.append(measure.variable)
        self._owners[measure.variable] = gadget
        gadget.unread -= is_readout
        if not gadget.unread:
            self._finishing.append(gadget)

    def _joined(self, gadgets: Sequence[_Gadget], qubits: Sequence[int]) -> _Gadget:
        """The one gadget that all of these are part of from now on."""
        gadget, *others = gadgets
        for other in others:
            for name in ("events", "rows", "helpers", "variables"):
                getattr(gadget, name).extend(getattr(other, name))
            gadget.unread += other.unread
        gadget.rows += [qubit for qubit in qubits if qubit not in self._gadgets]
        self._gadgets |= dict.fromkeys((*gadget.rows, *gadget.helpers), gadget)
        self._owners |= dict.fromkeys(gadget.variables, gadget)
        return gadget

    def _finish(self, gadget: _Gadget) -> None:
        rotations = [event for event in gadget.events if isinstance(event, OpenRotation)]
        switched = [rotation for rotation in rotations if rotation.instead]
        # If an outcome is used later, its corrections may be elsewhere, or the gate may be meant to depend on it.
        is_used_later = any(self._last_uses.get(variable, -1) > self._sweep + 1 for variable in gadget.variables)
        try:
            if is_used_later or not gadget.rows or len(switched) > (len(gadget.rows) == 1):
                raise NoGateError
            gate, other = gadget.gate(gadget.events), None
            for rotation in switched:
                assert rotation.instead
                turned = rotation._replace(angle=rotation.instead[0])
                other = (gadget.gate(turned if e is rotation else e for e in gadget.events), rotation.instead[1])
        except NoGateError:
            self._write_as_stated(gadget)
            return
        except CheckError as error:
            error.site = self._places[gadget.rows[0]]
            raise
        start, origin = len(self._transcript), self._origin(gadget.rows[0])
        if len(gadget.rows) > 1:
            self._writer.gate(gate, gadget.rows, origin)
            self._transcript.mark(*origin)
        else:
            self._write_single(gate, other, self._writer.wire(gadget.rows[0]))
            self._transcript.mark(*origin, bool(rotations))
        if rotations and (len(gadget.rows) > 1 or len(rotations) > 1):
            self._angled = None
        elif rotations and self._angled is not None:
            self._angled |= dict.fromkeys(gadget.variables, range(start, len(self._transcript)))
        self._forget(gadget)

    def _write_single(self, gate: GadgetGate, other: tuple[GadgetGate, Parity] | None, wire: int) -> None:
        usual = as_single_gate(gate)
        self._transcript.add(GATE, wire, 0, usual)
        if other:
            self._transcript.variables.require_known(other[1])
            self._transcript.add(
                GATE, wire, 0, gates.multiply(as_single_gate(other[0]), gates.inverse(usual)), other[1]
            )

    def finish(self, *counts: int) -> Extraction:
        self._begin(len(self._schedule.sweeps))
        self._flip(self._correct(self._schedule.final_flips))
        extraction = self._transcript.finish(self._stored, *counts, wires=self._writer.wires)
        return replace(extraction, angled=self._angled)


def _hands_over(old_place: Site, old: Tile, place: Site, new: Tile) -> bool:
    """Whether the new tile takes the very interface that the old one gave."""
    if not (old.gives and new.takes) or (old.gives.code, type(old.gives)) != (new.takes.code, type(new.takes)):
        return False
    if old.gives is new.takes:
        return old_place == place
    dx, dy = old_place[0] - place[0], old_place[1] - place[1]
    return tuple((x + dx, y + dy) for x, y in old.gives.sites) == new.takes.sites
