"""What makes a schedule well formed, however it was made: expanding it can never index outside a table.

Whether it does the right thing is the verifier's question.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from weakref import WeakSet

import numpy as np

from ..errors import InputError
from ..machine.layers import ACTIONS_BY_KIND, LAYER_KINDS, PULSES, ROTATIONS
from ..program.gates import PAULIS
from ..support import cliffords, limits
from ..support.arrays import Flags, Ints, ints, offsets
from ..support.jsonfile import at_path
from .control import OWN_RESULT, FrameFlip, If, Product, Until
from .stored import DECODERS, NO_ROW, StoredSchedule, StoredSweep
from .tile import CARRIED, Box, Tile

_MOST_ANGLES = 1000
_valid: WeakSet[StoredSchedule] = WeakSet()


class MalformedError(InputError):
    """`path` leads to the fault, by the keys of the schedule's file."""

    def __init__(self, problem: str, *path: str | int) -> None:
        super().__init__(at_path(path, problem))
        self.problem, self.path = problem, path


@contextmanager
def _within(*path: str | int) -> Iterator[None]:
    try:
        yield
    except MalformedError as error:
        raise MalformedError(error.problem, *path, *error.path) from None


def _require(condition: object, problem: str, *path: str | int) -> None:
    if not condition:
        raise MalformedError(problem, *path)


def require_valid(schedule: StoredSchedule) -> None:
    """Raises `MalformedError`. Each schedule is looked at only once."""
    if schedule in _valid:
        return
    _check_header(schedule)
    for index, tile in enumerate(schedule.tiles):
        with _within("tiles", index):
            _check_operations(tile, schedule.layer_kinds)
            _check_interfaces(tile)
            _check_signals(tile, len(schedule.layer_kinds))
    starts = offsets([len(sweep.placements) for sweep in schedule.sweeps])
    placements = np.concatenate([sweep.placements for sweep in schedule.sweeps])
    _check_placements(schedule, placements, starts)
    for index, sweep in enumerate(schedule.sweeps):
        if sweep.flips or sweep.measures or sweep.ifs or sweep.until or sweep.horizon is not None:
            with _within("sweeps", index):
                _check_control(schedule, sweep, index)
    _check_endings(schedule, placements[:, 0], starts)
    _require(
        len(schedule.input_rows) == len(schedule.interface.inputs), "the first tile of an input must take it", "logic"
    )
    are_alike = len(schedule.interface.inputs) == len(schedule.source.interface.inputs)
    _require(are_alike, "the source and the rows must have the same number of inputs", "source")
    has_places = len(schedule.node_sites) == len({node.name for node in schedule.nodes}) == len(schedule.nodes)
    _require(has_places, "each node needs a name of its own, and a row that holds a block in its sweep", "nodes")
    _valid.add(schedule)


def _check_header(schedule: StoredSchedule) -> None:
    is_inside = (0 <= x < schedule.width and 0 <= y < schedule.height for x, y in schedule.dead)
    _require(all(is_inside), "a dead site is outside the lattice", "dead")
    _require(set(schedule.layer_kinds) <= set(LAYER_KINDS), f"the kinds are {', '.join(LAYER_KINDS)}", "layers")
    _require(len(schedule.layer_kinds) <= limits.LAYERS, f"a sweep may have {limits.LAYERS:,} layers at most", "layers")
    _require(schedule.decoder in DECODERS, f"the decoders are {' and '.join(DECODERS)}", "decoder")
    _require(schedule.sweeps, "the schedule has no sweeps", "sweeps")
    wires = schedule.source_wires
    _require(len(wires) == schedule.interface.wires, "each row needs a wire", "source_wires")
    _require(len(set(wires)) == len(wires), "a wire is listed twice", "source_wires")
    _check_flips(schedule, schedule.final_flips, "final_flips")


def _check_operations(tile: Tile, kinds: Sequence[str]) -> None:
    most = limits.SWEEP_OPERATIONS
    _require(tile.expanded_size <= 1000 * most, f"too many operations for one sweep, whose limit is {most:,}")
    are_pulses = (0 <= layer < len(kinds) and kinds[layer] in PULSES for layer in tile.pulses)
    _require(all(are_pulses), "one of these layers is not a pulse", "pulses")
    listed = [("operations", i, op.action, op.angle, (op.layer,)) for i, op in enumerate(tile.operations)]
    boxed = [("boxes", i, op.action, op.angle, op.box.layers) for i, op in enumerate(tile.boxes)]
    for key, index, action, slot, layers in (*listed, *boxed):
        if not (layers and layers[0] >= 0 and layers[-1] < len(kinds)):
            raise MalformedError(f"the sweep has only the layers 0 to {len(kinds) - 1}", key, index)
        for kind in {kinds[layer] for layer in layers}:
            _require(kind not in PULSES, "a pulse takes no targets", key, index)
            if action not in ACTIONS_BY_KIND[kind]:
                raise MalformedError(f'"{action}" is not one of {", ".join(ACTIONS_BY_KIND[kind])}', key, index)
        has_angle = slot is not None and 0 <= slot <= _MOST_ANGLES
        _require(has_angle if action in ROTATIONS else slot is None, "only a rotation has an `angle`", key, index)


def _check_interfaces(tile: Tile) -> None:
    for key, interface in (("takes", tile.takes), ("gives", tile.gives)):
        if interface and (not interface.is_nowhere or key == "gives"):
            size = interface.code.n
            is_whole = len(set(interface.sites)) == len(interface.sites) == size and interface.code.k == 1
            _require(is_whole, f"a tile reads and writes blocks of {size} different sites, or enters at one", key)
    if not tile.enters:
        _require(
            tile.reads or not (tile.has_row or tile.decoder), "a row must be taken from its sites, or have a start"
        )
    elif tile.enters_nowhere:
        _require(tile.start in cliffords.tableaus(), "this is not one of stim's single-qubit Clifford gates", "start")
        _require(tile.gives, "a row that enters on no site must be given on")
    else:
        is_bare = len(tile.reads) == 1 or not tile.takes
        _require(is_bare and tile.start == "H", "a row enters in |+> at one site or as a block, or else on no site")
    if tile.decoder:
        is_block = not any(interface.carries_checks for interface in tile.interfaces)
        _require(is_block, "a table decodes only rows that have a frame for each site", "decoder")
        sizes = (len(tile.decoder.syndrome), len(tile.decoder.outputs))
        _require(all(0 < size <= 62 for size in sizes), "a decoder has 1 to 62 syndrome bits, and 1 to 62 outputs")


def _check_signals(tile: Tile, layers: int) -> None:
    given = tile.given_signals
    reserved = [*given, *tile.ports, *(tile.gives.frame_names("out") if tile.gives else ()), "result", "zero"]
    _require(len(set(reserved)) == len(reserved), "a port or a decoder output has a name that is already taken")
    for name in tile.signals.keys() & {*given, "zero"}:
        raise MalformedError("this signal is given, and cannot be defined", "signals", name)
    known = {*reserved, *tile.signals, *range(tile.listed_measurements)}

    def check_terms(terms: Iterable[object], *path: str) -> None:
        for term in set(terms) - known - {None}:
            if isinstance(term, Box):
                is_inside = term.size and term.layers[0] >= CARRIED and term.layers[-1] < layers
                _require(is_inside, "a box is empty, or has a layer that the sweep does not have", *path)
            else:
                what = f'signal "{term}"' if isinstance(term, str) else f"measurement {term}"
                raise MalformedError(f"the tile has no {what}", *path)

    for name, terms in tile.signals.items():
        if not known.issuperset(terms):
            check_terms(terms, "signals", name)
    check_terms((op.sign for op in tile.operations), "operations")
    check_terms((op.sign for op in tile.boxes), "boxes")
    check_terms(tile.checks, "checks")
    check_terms(tile.odd_detectors, "odd_detectors")
    check_terms(tile.decoder.syndrome if tile.decoder else (), "decoder")
    for key, sums in (("detectors", tile.detectors), ("carries", tile.carries)):
        for index, (box, steps) in enumerate(sums):
            reached = [end + step[2] for step in steps for end in (*box.layers[:1], *box.layers[-1:])]
            is_inside = all(0 <= end < layers for end in box.layers) and all(CARRIED <= end < layers for end in reached)
            _require(is_inside, "an offset leads to a layer that the sweep does not have", key, index)


def _check_placements(schedule: StoredSchedule, placements: Ints, starts: Ints) -> None:
    """All sweeps at once, since there may be a hundred thousand."""
    sweeps, tiles = schedule.sweeps, schedule.tiles
    counts = np.diff(starts)
    _require(counts.all(), "the sweep is empty", "sweeps", int(counts.argmin()), "placements")
    placed, origins, rows = placements[:, 0], placements[:, 1:3], placements[:, 3]

    def refuse(bad: Flags, problem: str) -> None:
        if bad.any():
            sweep = int(starts.searchsorted(bad.argmax(), "right")) - 1
            raise MalformedError(problem, "sweeps", sweep, "placements", int(bad.argmax() - starts[sweep]))

    refuse((placed < 0) | (placed >= len(tiles)), "there is no such tile")
    bounds = ints([tile.bounds for tile in tiles])[placed]
    is_outside = (origins + bounds[:, :2] < 0) | (origins + bounds[:, 2:] >= (schedule.width, schedule.height))
    refuse(is_outside[:, 0] | is_outside[:, 1], "the tile reaches outside the lattice")
    refuse((rows < NO_ROW) | (rows >= schedule.interface.wires + schedule.helpers), "there is no such row")
    has_row = np.array([tile.has_row for tile in tiles])[placed]
    refuse(has_row == (rows == NO_ROW), "a tile has a row if it reads or writes a block, and -1 if not")
    for key, by_tile in (("ports", [len(tile.ports) for tile in tiles]), ("angles", [tile.angles for tile in tiles])):
        wanted, found = np.add.reduceat(ints(by_tile)[placed], starts[:-1]), [len(getattr(s, key)) for s in sweeps]
        for sweep in np.flatnonzero(wanted != found)[:1].tolist():
            raise MalformedError(
                f"the sweep's tiles take {wanted[sweep]} {key}, not {found[sweep]}", "sweeps", sweep, key
            )


def _check_endings(schedule: StoredSchedule, placed: Ints, starts: Ints) -> None:
    """A row that leaves ends with a measurement, and a tile with checks lies in a run that repeats."""
    leaves = np.array([tile.has_row and not tile.gives for tile in schedule.tiles])
    has_checks = np.array([bool(tile.checks) for tile in schedule.tiles])
    repeats = np.zeros(len(schedule.sweeps), bool)
    for index, sweep in enumerate(schedule.sweeps):
        if sweep.until:
            repeats[index - sweep.until.back : index + 1] = True
    for index in np.flatnonzero(np.logical_or.reduceat(has_checks[placed], starts[:-1]) & ~repeats).tolist():
        raise MalformedError("a tile has checks, but nothing repeats it", "sweeps", index)
    has_leaving_row = np.logical_or.reduceat(leaves[placed], starts[:-1]).tolist()
    for index, sweep in enumerate(schedule.sweeps):
        if sweep.measures or has_leaving_row[index]:
            leaving = sweep.placements[leaves[sweep.placements[:, 0]], 3].tolist()
            with _within("sweeps", index):
                for version in (sweep, *(sweep.with_tiles_of([branch]) for branch in sweep.tile_choices)):
                    _check_readouts(version, leaving)


def _check_readouts(sweep: StoredSweep, leaving: list[int]) -> None:
    last = {row: measure for measure in sweep.measures for row, _ in measure.paulis}
    for row in leaving:
        _require(row in last and len(last[row].paulis) == 1, f"row {row} leaves without being read")
    own = [measure.paulis for measure in sweep.measures if measure.signal == OWN_RESULT]
    allowed = {((row, "Z"),) for row in leaving}
    _require(len(allowed.intersection(own)) == len(own), "a `result` is the Z of a row that leaves, and is read once")


def _check_flips(schedule: StoredSchedule, flips: Iterable[FrameFlip], key: str) -> None:
    for index, (row, pauli, _) in enumerate(flips):
        _check_product(schedule, ((row, pauli),), key, index)


def _check_product(schedule: StoredSchedule, paulis: Product, *path: str | int) -> None:
    _require(paulis and len(dict(paulis)) == len(paulis), "a product needs at least one row, and each row once", *path)
    for row, pauli in paulis:
        _require(0 <= row < schedule.interface.wires + schedule.helpers, "there is no such row", *path)
        _require(pauli in PAULIS, "a Pauli is X, Y or Z", *path)


def _check_control(schedule: StoredSchedule, sweep: StoredSweep, index: int) -> None:
    _check_flips(schedule, sweep.flips, "flips")
    for number, measure in enumerate(sweep.measures):
        _check_product(schedule, measure.paulis, "measures", number)
    for number, branch in enumerate(sweep.ifs):
        with _within("ifs", number):
            _check_if(schedule, sweep, branch)
    for part in ("angles", "tiles", "products"):
        changed = [place for branch in sweep.ifs for place, _ in getattr(branch, part)]
        _require(len(set(changed)) == len(changed), f"two conditions change the same one of the {part}", "ifs")
    if sweep.until:
        with _within("until"):
            _check_until(schedule, sweep, sweep.until, index)
    _require(0 <= (sweep.horizon or 0) < len(schedule.sweeps), "there is no such sweep", "horizon")


def _check_if(schedule: StoredSchedule, sweep: StoredSweep, branch: If) -> None:
    _require(all(0 <= slot < len(sweep.angles) for slot, _ in branch.angles), "there is no such angle")
    for index, paulis in branch.products:
        _require(0 <= index < len(sweep.measures), "there is no such measurement")
        _check_product(schedule, paulis)
    for placement, number in branch.tiles:
        _require(0 <= placement < len(sweep.placements), "there is no such placement")
        _require(0 <= number < len(schedule.tiles), "there is no such tile")
        usual, x, y, _ = sweep.placements[placement].tolist()
        first, other = schedule.tiles[usual], schedule.tiles[number]
        _require(_outline(first) == _outline(other), "the other tile must have the same interfaces, ports and angles")
        left, top, right, bottom = other.bounds
        is_inside = min(x + left, y + top) >= 0 and x + right < schedule.width and y + bottom < schedule.height
        _require(is_inside, "the tile reaches outside the lattice")


def _outline(tile: Tile) -> tuple[object, ...]:
    interfaces = [interface and (interface.code, interface.sites) for interface in (tile.takes, tile.gives)]
    return *interfaces, tile.start, len(tile.ports), tile.angles, bool(tile.checks)


def _check_until(schedule: StoredSchedule, sweep: StoredSweep, until: Until, index: int) -> None:
    _require(0 <= until.back <= index, "the run would begin before the first sweep")
    for earlier in range(index - until.back, index):
        inner = schedule.sweeps[earlier].until
        _require(not inner or earlier - inner.back >= index - until.back, "two runs that repeat overlap in part")
    _require(until.layer is None or 0 < until.layer <= len(schedule.layer_kinds), "there is no such layer")
    if until.passed is None:
        return
    _require(0 <= until.passed < len(schedule.tiles), "there is no such tile")
    waiting = schedule.tiles[until.passed]
    others = [tile for tile in schedule.tiles_in(sweep) if tile is not waiting]
    is_plain = (
        waiting.reads and waiting.writes and not (waiting.ports or waiting.angles or len(sweep.ports) or sweep.ifs)
    )
    are_attempts = others and all(tile.checks and tile.enters and tile.bounds == waiting.bounds for tile in others)
    is_whole_sweep = until.repeats_one_sweep_on_checks and until.layer is None
    problem = "a sweep that repeats tile by tile has checked tiles that enter, and all else only waits in this"
    _require(is_plain and are_attempts and is_whole_sweep, problem)
