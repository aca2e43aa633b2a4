"""Cuts each wire into stages: one gate, then links that all commute."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from ..program import gates
from ..program.classical import TRUE, Parity
from ..program.gates import IDENTITY, ROUNDING, Gate
from ..program.model import CZ, GATE, MEASURE, PREPARE, Program
from .plan import ENTER, MOVE, READ


@dataclass(slots=True, eq=False)
class Stage:
    """Conditional Paulis, then a gate (or `switch`'s gate, if its condition holds), then links."""

    wire: int
    kind: int
    previous: Stage | None
    gate: Gate = IDENTITY
    flips: tuple[tuple[str, Parity], ...] = ()
    switch: tuple[Parity, Gate] | None = None
    links: int = 0
    variable: int = 0
    has_own_sweep: bool = False  # it is an event, links or none

    def then(self, gate: Gate) -> None:
        self.gate = gate if self.gate is IDENTITY else gates.multiply(gate, self.gate)
        if self.switch:
            self.switch = (self.switch[0], gates.multiply(gate, self.switch[1]))

    def passes_links(self) -> bool:
        """Whether a later link can join the previous stage instead of opening this one."""
        if self.kind != MOVE or self.flips or self.switch:
            return False
        w, x, y, z = self.gate
        return (abs(x) < ROUNDING and abs(y) < ROUNDING) or (abs(w) < ROUNDING and abs(z) < ROUNDING)


@dataclass(slots=True, eq=False)
class Link:
    """A ZZ rotation or a CZ. Only while links are being merged can it be both."""

    first: Stage
    second: Stage
    when: Parity
    angle: float = 0.0
    is_cz: bool = False

    @property
    def rotates(self) -> bool:
        return abs(math.remainder(self.angle, 2)) >= ROUNDING


class Stages:
    """`events` holds the links, and the stages without any, in an order that the program allows.

    Without `commute`, every link opens a new stage on both of its wires. With `reads_take_gates`, a wire that has no
    link enters as it is, and its readout gets its gate. `nodes` names some instructions by their index. Each of those
    starts a stage that no earlier gate shares, which `of_nodes` gives.
    """

    def __init__(
        self,
        program: Program,
        commute: bool = True,
        reads_take_gates: bool = False,
        nodes: Mapping[int, str] | None = None,
    ) -> None:
        self._commute, self._reads_take_gates = commute, reads_take_gates
        self.events: list[Stage | Link] = []
        # Per wire, the stage that collects gates until a link or a measurement opens it.
        self.waiting: dict[int, Stage] = {}
        self._links: dict[tuple[Stage, Stage, Parity], Link] = {}
        inputs = set(program.interface.inputs)
        self.of_nodes: dict[str, Stage] = {}
        for index, (kind, wire, other, gate, when) in enumerate(program):
            if nodes and index in nodes:
                self._start_node(nodes[index], wire, kind == MEASURE)
            if kind == GATE:
                if when is TRUE:
                    self.waiting[wire].then(gate)
                else:
                    self._conditional_gate(wire, gate, when)
            elif kind == PREPARE:
                last = self.waiting.get(wire)
                is_open = last is None and wire in inputs
                self.waiting[wire] = Stage(wire, MOVE, None) if is_open else Stage(wire, ENTER, last, gates.H)
            elif kind == MEASURE:
                self._read(wire, other)
            else:
                upper, lower = (wire, other) if wire < other else (other, wire)
                self._link(upper, lower, kind == CZ, 0.0 if kind == CZ else gate[0], when)
        for output in program.interface.outputs:
            if output is not None:
                self._settle(output)
        for link in self._links.values():
            if link.is_cz and link.angle and link.rotates:
                link.is_cz, link.angle = False, link.angle - 0.5
                link.first.then(gates.S)
                link.second.then(gates.S)

    def _start_node(self, name: str, wire: int, is_readout: bool) -> None:
        stage = self.waiting[wire]
        if is_readout:
            self._leave_entry(wire)
        elif stage.gate is not IDENTITY:
            self._settle(wire)
        self.of_nodes[name] = self.waiting[wire]

    def final_flips(self) -> list[tuple[int, str, Parity]]:
        return [(wire, *flip) for wire, stage in self.waiting.items() if stage.kind != READ for flip in stage.flips]

    def _settle(self, wire: int) -> None:
        """Get the waiting gate done, in a sweep of its own only if nothing cheaper does it. An open input needs one."""
        stage = self.waiting[wire]
        if stage.passes_links() and stage.previous:
            if gates.is_antidiagonal(stage.gate):
                stage.then(gates.X)
                stage.flips += (("X", TRUE),)
            stage.previous.then(stage.gate)
            stage.gate = IDENTITY
        elif stage.kind == MOVE and stage.previous and not stage.switch and (name := gates.pauli_name(stage.gate)):
            stage.flips += ((name, TRUE),) if name != "I" else ()
            stage.gate = IDENTITY
        else:
            stage.has_own_sweep = True
            self.events.append(stage)
            self.waiting[wire] = Stage(wire, MOVE, stage)

    def _conditional_gate(self, wire: int, gate: Gate, when: Parity) -> None:
        stage = self.waiting[wire]
        name = None if stage.switch else gates.pauli_name(gates.moved_before(gate, stage.gate))
        if name:
            stage.flips += ((name, when),) if name != "I" else ()
        elif gates.pauli_name(gate) or (stage.switch and stage.switch[0] not in (when, ~when)):
            # A Pauli always goes into the frame, so that the stim export can say it.
            self._settle(wire)
            self._conditional_gate(wire, gate, when)
        elif stage.switch and stage.switch[0] != when:
            stage.gate = gates.multiply(gate, stage.gate)
        else:
            stage.switch = (when, gates.multiply(gate, stage.switch[1] if stage.switch else stage.gate))

    def _leave_entry(self, wire: int) -> None:
        """A row is stored before it is read."""
        if (entry := self.waiting[wire]).kind == ENTER:
            self._settle(wire)
            if self._reads_take_gates and not (entry.flips or entry.switch):
                self.waiting[wire].gate, entry.gate = entry.gate, IDENTITY

    def _read(self, wire: int, variable: int) -> None:
        self._leave_entry(wire)
        stage = self.waiting[wire]
        stage.kind, stage.variable = READ, variable
        self.events.append(stage)

    def _link(self, first: int, second: int, is_cz: bool, angle: float, when: Parity) -> None:
        upper, lower = self._stage_for_link(first), self._stage_for_link(second)
        for wire, partner in ((first, second), (second, first)):
            gate = self.waiting[wire].gate
            if gate is not IDENTITY and gates.is_antidiagonal(gate):
                # The link moves ahead of a bit flip, which reverses a ZZ and leaves a Z after a CZ.
                angle = -angle
                if is_cz:
                    self.waiting[partner].then(gates.Z)
        key = (upper, lower, when)
        link = self._links.get(key)
        if link is None:
            self._links[key] = link = Link(upper, lower, when, angle, is_cz)
            self.events.append(link)
            upper.links += 1
            lower.links += 1
        else:
            link.angle += angle
            link.is_cz ^= is_cz
        if not link.is_cz and not link.rotates:
            del self._links[key]
            self._drop_link(upper)
            self._drop_link(lower)

    def _stage_for_link(self, wire: int) -> Stage:
        """The previous one, if the link commutes with all that has come since. Otherwise it opens the waiting one."""
        stage = self.waiting[wire]
        if self._commute and stage.previous and stage.passes_links():
            return stage.previous
        self.waiting[wire] = Stage(wire, MOVE, stage)
        return stage

    def _drop_link(self, stage: Stage) -> None:
        stage.links -= 1
        if not stage.links and not stage.has_own_sweep:
            stage.then(self.waiting[stage.wire].gate)
            self.waiting[stage.wire] = stage
