"""Compares the program that the layers carry out with the one that they should. The first method that decides wins.

Every method compares what the two leave behind when all qubits start in |0>. Open inputs start as halves of Bell
pairs instead, so only for them is it shown that the two are the same map.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from ..errors import CheckError
from ..frontends.patterns.simplifying import on_few_wires
from ..program.idle import idle_qubits, without_qubits
from ..program.model import Program
from ..program.references import INSTRUCTIONS_PER_INPUT, with_references
from ..schedule.schedule import Schedule
from ..support.wording import counted
from .cancellation import Mismatch, cancel
from .check import Check, rounded_up
from .edges import program_edge_differences
from .exact_states import state_distance
from .moments import match_rotations
from .rewriting import checked_rewriting
from .swaps import without_swaps
from .transcript import Extraction
from .twins import qcec
from .twins.marginals import observed_difference
from .twins.matching import Stuck, match_circuits
from .twins.runs import are_comparable

_ARITHMETIC = 1e-15


class _Bound(NamedTuple):
    """On the trace distance between the final states of two programs, and how it was found."""

    rounding: float
    approximation: float  # what was approximated on purpose
    method: str

    @property
    def total(self) -> float:
        return self.rounding + self.approximation


def compare_with_program(schedule: Schedule, extraction: Extraction, against: Program | None) -> Check:
    """`against` is None for the schedule's recorded source."""
    inputs = len(schedule.interface.inputs)
    if against is not None and schedule.interface.bits and None not in schedule.interface.outputs:
        against = _with_outputs_only(against, len(schedule.interface.outputs))
    # A pattern as written has a wire for each node, which is too many to compare it with anything else.
    stand_in = on_few_wires(schedule.source) if against is not None and schedule.nodes else schedule.source
    if not inputs:
        return _Comparison(schedule, extraction, against, stand_in, "starting from |0...0>").decide()
    if against is not None:
        qubits = schedule.source.interface.inputs
        if not against.interface.inputs and len(against.qubit_names) > max(qubits):
            against = replace(against, interface=replace(against.interface, inputs=qubits))
        if len(against.interface.inputs) != inputs:
            cause = f"the schedule has {counted(inputs, 'open input')}, and the given program has no such qubits"
            return Check("program", "failed", cause, "counting")
        against = with_references(against)
    added = INSTRUCTIONS_PER_INPUT * inputs
    merged = schedule.merged and tuple(tuple(member + 2 * added for member in group) for group in schedule.merged)
    rewrites = tuple(
        tuple(rewrite._replace(remove=[index + added for index in rewrite.remove]) for rewrite in rewrites)
        for rewrites in schedule.rewrites
    )
    closed = replace(schedule, source=with_references(schedule.source), merged=merged, rewrites=rewrites)
    origins = np.concatenate((np.zeros((added, 4), np.int64), extraction.origins))
    layers = replace(extraction, program=with_references(extraction.program), origins=origins)
    start = f"with each of the {counted(inputs, 'open input')} as half of a Bell pair, so as maps"
    stand_in = closed.source if stand_in is schedule.source else with_references(stand_in)
    return _Comparison(closed, layers, against, stand_in, start, inputs).decide()


def _with_outputs_only(program: Program, count: int) -> Program:
    """A schedule that was written by hand does not count what it measures among its qubits."""
    kept = [qubit for qubit, wire in enumerate(program.interface.outputs) if wire is not None]
    if len(kept) != count:
        return program
    interface = replace(program.interface, outputs=tuple(program.interface.outputs[qubit] for qubit in kept))
    names = (
        *(program.qubit_names[qubit] for qubit in kept),
        *(name for q, name in enumerate(program.qubit_names) if q not in kept),
    )
    return replace(program, interface=interface, qubit_names=names)


class _Comparison:
    def __init__(
        self,
        schedule: Schedule,
        extraction: Extraction,
        against: Program | None,
        source: Program,
        start: str,
        references: int = 0,
    ) -> None:
        """`source` equals the recorded one, and `start` says what state they all start from.

        The last so many qubits are the references of open inputs.
        """
        self._source = source
        self._schedule, self._against, self._start, self._references = schedule, against, start, references
        self._program = extraction.program
        unswapped, origins = without_swaps(
            extraction.program, extraction.origins, schedule.swaps, schedule.interface.wires
        )
        self._layers = replace(extraction, program=unswapped, origins=origins)
        self._left_out = _qubits_left_out(schedule)
        self._wanted = _without_idle(schedule.source if against is None else against, self._left_out)
        self._subject = "the recorded source" if against is None else "the given program"
        self._claim = f"the sweeps equal {self._subject}"
        if self._left_out:
            self._claim += f", less {len(self._left_out):,} qubits that it never touches"

    def decide(self) -> Check:
        """Cancellation can prove two programs equal at any size. Only their states can prove them different."""
        ours, theirs = (_signature(program, self._references) for program in (self._program, self._wanted))
        if ours != theirs:
            cause = f"the schedule has {ours}, but {self._subject} has {theirs}"
            edges = program_edge_differences(self._program, self._wanted)
            return Check("program", "failed", f"{cause}; {edges}" if edges else cause, "counting")
        if self._program.loops:
            return self._by_states(Mismatch("some sweeps repeat until a decoded bit is 1, and the program has no loop"))
        schedule, against = self._schedule, self._against
        recorded = self._cancel_against(schedule.source)
        if isinstance(recorded, Mismatch):
            # The record may be what is wrong. Without rewrites, the layers can stand without it.
            can_do_without = against is not None and not schedule.rewrites and schedule.merged is None
            direct = self._cancel_against(against) if against is not None and can_do_without else recorded
            return self._proved(direct) if isinstance(direct, _Bound) else self._by_states(direct)
        if against is None or recorded.approximation > schedule.approximation:
            return self._proved(recorded)
        return self._through_source(recorded, against)

    def _cancel_against(self, program: Program) -> _Bound | Mismatch:
        schedule, layers = self._schedule, self._layers
        try:
            carried_out, rounding, approximation = checked_rewriting(program, schedule.rewrites)
        except CheckError as failure:
            return Mismatch(failure.cause)
        carried_out = _without_idle(carried_out, self._left_out)
        if schedule.merged is None:
            # A wire that the layers' program has besides the rows may stand for any other wire of the source.
            others = (wire for wire in count() if wire not in schedule.source_wires)
            wires = (*schedule.source_wires, *islice(others, layers.program.interface.wires - schedule.interface.wires))
            outcome = cancel(carried_out, layers.program, wires, layers.origins[:, 0].tolist())
        else:
            outcome = match_rotations(carried_out, layers, schedule.merged)
        if isinstance(outcome, Mismatch):
            return outcome
        rewrites = sum(map(len, schedule.rewrites))
        method = f"{rewrites:,} rewrites checked one by one, then " * bool(rewrites)
        method += "gate-by-gate cancellation" if schedule.merged is None else "cancellation of Pauli rotations"
        return _Bound(rounding + outcome, approximation, f"{method} on every branch")

    def _through_source(self, recorded: _Bound, against: Program) -> Check:
        """The layers are known to equal the recorded source, so that can stand in for them."""
        source = self._source
        rounding = cancel(against, source, range(source.interface.wires), [0] * len(source))
        if not isinstance(rounding, Mismatch):
            return self._proved(recorded._replace(rounding=recorded.rounding + rounding))
        if not are_comparable(source, against):
            return self._by_states(Mismatch("it does not cancel against the recorded source"), recorded)
        match = match_circuits(source, against)
        if not isinstance(match, Stuck):
            method = f"{recorded.method}, then the source against the given program, a few wires at a time"
            method += ", apart from phases that no measurement sees" * bool(source.interface.bits)
            return self._proved(_Bound(recorded.rounding + match, recorded.approximation, method))
        check = self._by_states(Mismatch(match.cause), recorded)
        return check if check.status != "undecided" else self._last_resorts(recorded, against, match) or check

    def _last_resorts(self, recorded: _Bound, against: Program, stuck: Stuck) -> Check | None:
        source = self._source
        found = observed_difference(source, against, stuck.wires)
        if found and (least := found.distance - recorded.total) > recorded.rounding + self._schedule.approximation:
            method = f"the gates that can reach {found.where}; the trace distance is at least {least:.1e}"
            return Check("program", "failed", f"the sweeps differ from {self._subject} at {found.where}", method)
        if qcec.finds_equal(source, against):
            method = f"{recorded.method}, then mqt-qcec's decision diagrams"
            return self._equal(recorded.total, method, f" and mqt-qcec's tolerance of {qcec.TOLERANCE:g} an entry")
        return None

    def _proved(self, bound: _Bound) -> Check:
        if bound.approximation > (allowed := self._schedule.approximation):
            cause = f"the sweeps may be {bound.approximation:.3g} from their source, where {allowed:g} is allowed"
            return Check("program", "failed", cause, "the sum of the errors of the approximated rotations")
        # The bound also allows for the arithmetic, which rounds each instruction's numbers once or twice.
        rounding = bound.rounding + _ARITHMETIC * (len(self._wanted) + len(self._program))
        return self._equal(bound.approximation + rounding, f"{bound.method}; rounding adds at most {rounding:.1e}")

    def _equal(self, distance: float, method: str, besides: str = "") -> Check:
        claim = f"{self._claim}, to within {rounded_up(distance)} in trace distance{besides}, {self._start}"
        return Check("program", "proved", claim, method)

    def _by_states(self, mismatch: Mismatch, recorded: _Bound | None = None) -> Check:
        """`recorded` is how near the layers are to the recorded source, if that is known."""
        allowed = self._schedule.approximation + (recorded.rounding if recorded else 0)
        direct = state_distance(self._wanted, self._program)
        if direct and (not direct.least or direct.most <= allowed):
            return self._equal(direct.most, direct.method)
        cause = f"the sweeps differ from {self._subject}: {mismatch.cause}"
        if direct and direct.least > allowed:
            if edges := program_edge_differences(self._program, self._wanted):
                return Check("program", "failed", f"the sweeps differ from {self._subject}: {edges}", direct.method)
            return self._at(mismatch, Check("program", "failed", cause, direct.method))
        # The source may be Clifford, or have fewer wires, where the layers' program is too large.
        source = _without_idle(self._source, self._left_out)
        if recorded and (other := state_distance(self._wanted, source)):
            method = f"{recorded.method}, then the source against the given program by {other.method}"
            if not other.least:
                return self._equal(recorded.total + other.most, method)
            if other.least - recorded.total > allowed:
                return self._at(mismatch, Check("program", "failed", cause, method))
        cause = f"the sweeps could not be shown to equal {self._subject}: {mismatch.cause}"
        method = "cancellation got stuck, and the program is too large for state vectors"
        return self._at(mismatch, Check("program", "undecided", cause, direct.method if direct else method))

    def _at(self, mismatch: Mismatch, check: Check) -> Check:
        """The check, with the place on the lattice where cancellation got stuck."""
        if mismatch.instruction is None:
            return check
        sweep, layer, number, _ = self._layers.origins[mismatch.instruction].tolist()
        y, x = divmod(number, self._schedule.width)
        return replace(check, sweep=sweep, layer=layer, site=(x, y))


def _qubits_left_out(schedule: Schedule) -> set[int]:
    """The source's idle qubits that the schedule does not hold at the end."""
    return idle_qubits(schedule.source) & {qubit for qubit, row in enumerate(schedule.interface.outputs) if row is None}


def _without_idle(program: Program, left_out: set[int]) -> Program:
    return without_qubits(program, left_out & idle_qubits(program)) if left_out else program


def _signature(program: Program, references: int) -> str:
    interface = replace(program.interface, outputs=program.interface.outputs[: -references or None])
    kept = [qubit for qubit, wire in enumerate(interface.outputs) if wire is not None]
    ending = "all" if len(kept) == len(interface.outputs) else kept or "none"
    return f"{len(interface.outputs)} qubits (unmeasured at the end: {ending}) and {len(interface.bits)} bits"
