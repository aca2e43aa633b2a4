"""The other way round: any schedule's layers, as if a user had written them."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from ..errors import InputError, InputWarning
from ..machine.hardware import Hardware
from ..machine.layers import ACTIONS, BASES, PULSES, ROTATIONS
from ..schedule.expand import Expander
from ..schedule.schedule import Schedule
from ..schedule.stored import NO_ROW
from ..schedule.sweep import SweepLayer
from ..support.arrays import ints
from ..support.cliffords import QUARTER_TURN_GATES
from .script import Script, WrittenLayer
from .tracker import Event
from .words import Word, at_angle


def is_one_tile_of_layers(schedule: Schedule) -> bool:
    """As a schedule that is written by hand is. Its rows are bare qubits, whose own tiles do nothing."""
    if len(schedule.sweeps) > 1 or any(code.n > 1 for code in schedule.codes):
        return False
    placements = schedule.sweeps[0].placements[:, ::3].tolist()
    return [row for tile, row in placements if schedule.tiles[tile].busy_layers] == [NO_ROW]


def written_layers(schedule: Schedule) -> list[WrittenLayer]:
    """Of all sweeps in turn, without the empty ones. An angle keeps its size, and its sign is left to be derived."""
    return [
        WrittenLayer(layer.kind, dict(_words(layer)), {})
        for sweep in Expander(schedule)
        for layer in sweep.layers
        if len(layer.sites) or layer.kind in PULSES
    ]


def _words(layer: SweepLayer) -> Iterator[tuple[int, Word]]:
    for site, code, angle in zip(layer.sites.tolist(), layer.actions.tolist(), layer.angles.tolist(), strict=True):
        action = ACTIONS[code]
        if action not in ROTATIONS:
            yield site, Word(action)
        elif action in BASES:
            yield site, at_angle(action[1:], angle)
        elif (2 * angle).is_integer():
            yield site, Word(QUARTER_TURN_GATES[action[-1]][int(2 * angle) % 4])
        else:
            raise InputError("a layer turns a site by an angle, and by hand a `local` layer has only Clifford gates")


def outcomes_for_bits(schedule: Schedule) -> dict[int, Event]:
    """By classical bit: an outcome that is in its parity and in no other bit's, if there is one.

    The best is in no syndrome, and is on the site where its row is placed.
    """
    parities: dict[int, dict[Event, tuple[bool, bool]]] = {}  # by variable: its outcomes, each with what speaks for it
    earlier = 0
    for sweep in Expander(schedule):
        busy = [layer.index for layer in sweep.layers if len(layer.sites) or layer.kind in PULSES]
        signals, layers, sites = (column.tolist() for column in sweep.measurements())
        numbers = {layer: earlier + number for number, layer in enumerate(busy)}
        events = {
            signal: Event(numbers[layer], site) for signal, layer, site in zip(signals, layers, sites, strict=True)
        }
        homes = {step.row: step.origin for step in sweep.steps}
        checks = ints([signal for step in sweep.steps if step.decoder for signal in step.decoder.syndrome])
        checked = {events.get(leaf) for leaf in sweep.signals.leaves(checks, checks)[1].tolist()}
        for variable, signal, paulis in sweep.measures:
            leaves = sweep.signals.leaves(ints([0]), ints([signal]))[1].tolist()
            own = (events[leaf] for leaf in leaves if leaf in events)
            parities[variable] = {event: (event not in checked, event.site == homes.get(paulis[0][0])) for event in own}
        earlier += len(busy)
    by_bit = []
    for bit in schedule.interface.bits:
        terms = Counter(term for variable in bit.variables for term in parities.get(variable, {}).items())
        by_bit.append(dict(term for term, times in terms.items() if times % 2))
    uses = Counter(event for terms in by_bit for event in terms)
    private = ([(merits, event) for event, merits in terms.items() if uses[event] == 1] for terms in by_bit)
    return {bit: max(choices)[1] for bit, choices in enumerate(private) if choices}


def script_for(schedule: Schedule, layers: list[WrittenLayer], bits: Mapping[int, Event]) -> Script:
    """The outputs are the sites of the schedule's blocks, in order. The bits that are kept are numbered anew."""
    sites = [site for block in schedule.input_blocks.values() for site in block]
    inputs = dict(zip(schedule.source.interface.inputs, sites, strict=True))
    script = Script(schedule.width, schedule.height, Hardware(), inputs, schedule.source.name)
    numbers = {event: number for number, (_, event) in enumerate(sorted(bits.items()))}
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        for index, layer in enumerate(layers):
            script.add(layer._replace(bits={site: n for (own, site), n in numbers.items() if own == index}))
    script.outputs = tuple(y * schedule.width + x for block in schedule.stats["outputs"] for x, y in block)
    return script


def with_negated(layers: list[WrittenLayer], events: Collection[Event]) -> list[WrittenLayer]:
    changed = list(layers)
    for index, site in events:
        words = changed[index].words
        changed[index] = changed[index]._replace(words={**words, site: words[site].negated()})
    return changed
