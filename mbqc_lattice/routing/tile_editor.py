"""Edits that make a tile quicker and keep what it does: fixed bases, fewer gates, and no needless waiting."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import cast

from ..machine.layers import BASES, HORIZONTAL, PULSES, Site
from ..schedule.tile import HUB_PREFIX, Operation, Term, Tile
from ..support import cliffords

# For each angle of a tile: how many quarter turns it always is, from 0 to 3, or None if it is no Clifford angle.
Turns = tuple[int | None, ...]
QUARTER_TURNS = {0.0: 0, 0.5: 1, 1.0: 2, -1.0: 2, -0.5: 3}
AT_ONCE = -1  # the layer after which a signal is known, if it needs no outcome


@dataclass(eq=False)
class _Action:
    """One site's part of an operation. A measurement also stands for its outcome, among a signal's terms."""

    layer: int
    action: str
    site: Site
    angle: int | None = None
    sign: str | None = None


class TileEditor:
    """Takes a tile apart, so that its operations can move without their outcomes losing their meaning.

    The tile has no boxes.
    """

    def __init__(self, tile: Tile) -> None:
        self._tile = tile
        actions = [_Action(op.layer, op.action, site, op.angle, op.sign) for op in tile.operations for site in op.sites]
        outcomes = [action for action in actions if action.action in BASES]
        self._signals: dict[str, set[str | _Action]] = {
            name: {outcomes[term] if isinstance(term, int) else cast(str, term) for term in terms}
            for name, terms in tile.signals.items()
        }
        self._actions = sorted(actions, key=lambda action: action.layer)

    def _history(self, site: Site) -> list[_Action]:
        return sorted((action for action in self._actions if action.site == site), key=lambda action: action.layer)

    def _add_to_outcome(self, measurement: _Action, terms: set[str]) -> None:
        for signal in self._signals.values():
            if measurement in signal:
                signal ^= terms

    def fix_angles(self, turns: Turns) -> None:
        """A Clifford angle is a Pauli basis, whatever its sign. The sign only changes what the outcome means."""
        for action in self._actions:
            if action.angle is None or (count := turns[action.angle]) is None:
                continue
            self._add_to_outcome(action, {"one"} if count >= 2 else set())
            self._add_to_outcome(action, {action.sign} if count % 2 and action.sign else set())
            if action.action == "MXY":
                self._signals[f"{HUB_PREFIX}{action.angle}"] = {action}
            action.action, action.angle, action.sign = "MY" if count % 2 else f"M{BASES[action.action]}", None, None

    def absorb_gates(self) -> None:
        """A gate just before a Pauli measurement becomes part of the basis. So does a phase gate before a pulse."""
        pulses = self._tile.pulses
        for measurement in [action for action in self._actions if action.action in ("MX", "MY", "MZ")]:
            history = self._history(measurement.site)
            for gate in reversed(history[: history.index(measurement)]):
                tableau = cliffords.tableaus().get(gate.action)
                is_before_pulse = any(gate.layer < pulse < measurement.layer for pulse in pulses)
                if tableau is None or (is_before_pulse and str(tableau.z_output(0)) != "+Z"):
                    break
                basis = cliffords.before(gate.action, BASES[measurement.action])
                self._add_to_outcome(measurement, {"one"} if basis.startswith("-") else set())
                measurement.action = f"M{basis[-1]}"
                self._actions.remove(gate)

    def known_after(self, signal: str) -> int:
        """The layer of the last outcome that a signal needs."""
        return max((term.layer for term in self._outcomes_of(signal)), default=AT_ONCE)

    def _leaves_of(self, signal: str | _Action) -> set[str | _Action]:
        if isinstance(signal, _Action) or signal not in self._signals:
            return {signal}
        leaves: set[str | _Action] = set()
        for term in self._signals[signal]:
            leaves ^= self._leaves_of(term)
        return leaves

    def _outcomes_of(self, signal: str) -> set[_Action]:
        leaves, decoder = self._leaves_of(signal), self._tile.decoder
        if decoder and leaves.intersection(decoder.outputs):
            leaves = leaves.union(*map(self._leaves_of, decoder.syndrome))
        return {leaf for leaf in leaves if isinstance(leaf, _Action)}

    def measure_early(self, layer_kinds: Sequence[str], linked: Collection[Site], link_pulses: Collection[int]) -> None:
        """Move each measurement to the first round after its site's last bond and the outcomes that it needs.

        The `linked` sites also have bonds to other tiles, in `link_pulses`.
        """
        bonded = self._bonded_sites(layer_kinds)
        for pulse in link_pulses:
            bonded[pulse].update(linked)
        for measurement in [action for action in self._actions if action.action in BASES]:
            history, old = self._history(measurement.site), measurement.layer
            place = history.index(measurement)
            waits = [pulse for pulse, sites in bonded.items() if pulse < old and measurement.site in sites]
            waits += [action.layer for action in history[:place]]
            waits += [self.known_after(measurement.sign)] if measurement.sign else []
            measurement.layer = layer_kinds.index("measure", max(waits, default=AT_ONCE) + 1)
            if any(kind in PULSES for kind in layer_kinds[measurement.layer : old]):
                # The site must insulate again before that pulse.
                clear = layer_kinds.index("prepare", measurement.layer)
                if history[place + 1].action == "ZERO":
                    history[place + 1].layer = clear
                else:
                    self._actions.append(_Action(clear, "ZERO", measurement.site))

    def _bonded_sites(self, layer_kinds: Sequence[str]) -> dict[int, set[Site]]:
        """For each pulse, the sites that it joins to another site of the tile."""
        live, bonded = set(self._tile.reads), defaultdict(set)
        by_layer = defaultdict(list)
        for action in self._actions:
            by_layer[action.layer].append(action)
        for layer, kind in enumerate(layer_kinds):
            if kind in PULSES:
                dx, dy = (1, 0) if kind == HORIZONTAL else (0, 1)
                bonded[layer] = {(x, y) for x, y in live if {(x + dx, y + dy), (x - dx, y - dy)} & live}
            live -= {action.site for action in by_layer[layer] if action.action == "ZERO"}
            live |= {action.site for action in by_layer[layer] if action.action == "PLUS"}
        return bonded

    def finish(self) -> tuple[Tile, tuple[int, ...]]:
        """The tile, and which of the old angles it still takes."""
        slots = sorted({action.angle for action in self._actions if action.angle is not None})
        groups: dict[tuple[int, str, int | None, str | None], list[_Action]] = defaultdict(list)
        for action in sorted(self._actions, key=lambda action: action.layer):
            slot = None if action.angle is None else slots.index(action.angle)
            groups[action.layer, action.action, slot, action.sign].append(action)
        operations = tuple(
            Operation(layer, name, tuple(action.site for action in group), slot, sign)
            for (layer, name, slot, sign), group in groups.items()
        )
        outcomes = [action for group in groups.values() for action in group if action.action in BASES]
        numbers = {action: number for number, action in enumerate(outcomes)}

        def listed(terms: set[str | _Action]) -> tuple[Term, ...]:
            names = sorted(term for term in terms if isinstance(term, str))
            return (*sorted(numbers[term] for term in terms if isinstance(term, _Action)), *names)

        signals = {name: listed(terms) for name, terms in self._signals.items()}
        return replace(self._tile, operations=operations, signals=signals), tuple(slots)


def with_fixed_angles(tile: Tile, turns: Turns) -> Tile:
    editor = TileEditor(tile)
    editor.fix_angles(turns)
    return editor.finish()[0]
