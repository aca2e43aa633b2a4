"""Makes a schedule of a script: one sweep, with one tile for all the layers, and a row for each output and each bit.

An input comes in as the row of its number. The other rows are new, and enter on no site of their own.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..codes.stabilizer import UNENCODED
from ..errors import InputError
from ..graphs.pauli_masks import Tracked, frame_for, places_in
from ..machine.device import Device
from ..machine.layers import PULSES, Site
from ..schedule.builder import ONE, SweepBuilder, Terms, TileBuilder, TileSet
from ..schedule.control import Measure
from ..schedule.interface import RowInterface
from ..schedule.schedule import Schedule
from ..schedule.tile import Tile
from .circuit import as_program, circuit_gates, interface_of
from .script import Script
from .tracker import Reading

PROTOCOL_NAME = "by hand"


def readings_in_order(script: Script) -> list[tuple[int, Reading]]:
    """Each with its place. Those that the user numbered come first."""
    tracker = script.tracker
    placed = zip(tracker.reading_places, tracker.readings, strict=True)
    return sorted(placed, key=lambda pair: (pair[1].number is None, pair[1].number or 0))


def schedule_of(script: Script) -> Schedule:
    tracker, outputs, readings = script.tracker, script.final_sites(), readings_in_order(script)
    if not script.layers:
        raise InputError("there is no layer yet: begin with `prepare`")
    if not any(layer.words or layer.kind in PULSES for layer in script.layers):
        raise InputError("no layer does anything to a site")
    interface = interface_of(script.input_qubits, len(outputs), len(readings))
    circuit = list(circuit_gates(tracker, [*outputs, *(place for place, _ in readings)], interface.inputs))
    source, rotations = as_program(circuit, interface)
    names = tuple(str(number) for number, _ in enumerate(outputs, script.first_number))

    sweep, tiles = SweepBuilder(), TileSet()
    ports = [[sweep.new_signal(), sweep.new_signal()] for _ in range(len(script.inputs) + interface.wires)]
    sweep.place(tiles.index(layers_tile, script), 0, 0, [port for pair in ports for port in pair], _angles(script))
    input_on = {row: index for index, row in enumerate(interface.inputs)}
    for row, site in enumerate((*outputs, *(reading.event.site for _, reading in readings))):
        (x, y), is_read, own_ports, start = script.place(site), row >= len(outputs), ports[len(input_on) + row], None
        if row in input_on:
            start_x, start_y = script.place(script.inputs[input_on[row]])
            start, own_ports = (start_x - x, start_y - y), own_ports + ports[input_on[row]]
        sweep.place(tiles.index(_row_tile, start, is_read), x, y, own_ports, row=row)
        if is_read:
            sweep.measures.append(Measure.readout(row, row - len(outputs)))
    device = script.hardware.lattice or Device(script.width, script.height)
    return Schedule(
        protocol=PROTOCOL_NAME,
        width=device.width,
        height=device.height,
        dead=tuple(sorted(device.dead)),
        code=UNENCODED,
        layer_kinds=tuple(layer.kind for layer in script.layers),
        tiles=tuple(tiles.tiles),
        sweeps=(sweep.finish(),),
        final_flips=(),
        interface=interface,
        source=replace(source, name=script.name, qubit_names=names),
        source_wires=tuple(range(interface.wires)),
        merged=tuple((2 * index,) for index in rotations),
        times=script.hardware.times,
    )


def _angles(script: Script) -> list[float]:
    return [script.layers[layer].words[site].angle or 0.0 for (layer, site), *_ in script.tracker.turns]


def layers_tile(script: Script) -> Tile:
    """Its ports are the X and the Z of each input's frame, and then those of each row's. A bit's X is its value."""
    tile, tracker = TileBuilder(), script.tracker
    coming = [f"{pauli}_of_input{number}" for number in range(len(script.inputs)) for pauli in "xz"]
    names = [(layer, script.place(site)) for layer, site in tracker.outcomes]

    def terms(outcomes: int, input_frames: Sequence[int] = ()) -> Terms:
        parity: Terms = frozenset(
            (*(names[index] for index in places_in(outcomes)), *(coming[bit] for bit in input_frames))
        )
        return parity | ONE if (outcomes & tracker.plain).bit_count() % 2 else parity

    def value_of(pauli: Tracked, outcomes: int) -> Terms:
        return terms(outcomes, tracker.input_frames_in(pauli, outcomes))

    for index, layer in enumerate(script.layers):
        if layer.kind in PULSES:
            tile.pulses.add(index)
        for site, word in layer.words.items():
            if word.angle is None:
                tile.add(index, word.action, [script.place(site)])
    for (index, site), _, _, sign, input_frames in tracker.turns:
        tile.add_angle(
            index, script.layers[index].words[site].action, script.place(site), tile.name(terms(sign, input_frames))
        )
    for detector in tracker.detectors:
        outcomes = [names[index] for index in places_in(detector)]
        tile.detect(*outcomes[-1], outcomes, is_odd=terms(detector) >= ONE)

    xs, zs = frame_for(tracker.stabilizers + tracker.logicals)
    frames = [
        (value_of(Tracked(0, 1 << site), xs.get(site, 0)), value_of(Tracked(1 << site), zs.get(site, 0)))
        for site in script.final_sites()
    ]
    for place, ((index, site), is_negative, _) in readings_in_order(script):
        value = value_of(Tracked(0, 1 << place), xs.get(place, 0)) | {(index, script.place(site))}
        frames.append((value ^ ONE if is_negative else value, frozenset()))
    going = {
        f"{pauli}{row}": parity for row, frame in enumerate(frames) for pauli, parity in zip("xz", frame, strict=True)
    }
    tile.signals |= {name: parity for name, parity in going.items() if parity}
    return tile.tile("layers", [*coming, *going])


def _row_tile(start: Site | None, is_read: bool) -> Tile:
    """It is placed where its row ends, and only hands the frames over. `start` is where an input comes in."""
    tile, ports = TileBuilder(), ["x", "z"]
    tile.signals |= _passed({"result": "x"} if is_read else {"out_x0": "x", "out_z0": "z"})
    if start:
        ports += ("x_before", "z_before")
        tile.signals |= _passed({"x_before": "in_x0", "z_before": "in_z0"})
    return tile.tile(
        "bit" if is_read else "output",
        ports,
        takes=_bare([start]) if start else None,
        gives=None if is_read else _bare([(0, 0)]),
        start=None if start else "H",
    )


def _passed(sources: dict[str, str]) -> dict[str, Terms]:
    return {name: frozenset({source}) for name, source in sources.items()}


def _bare(sites: Sequence[Site]) -> RowInterface:
    return RowInterface(UNENCODED, tuple(sites))
