"""The sequences of rounds that keep, prepare, read and link a block. docs/verified.md explains each.

No single fault fails any of them, which `verify` proves for each schedule. They are not claimed to be the shortest.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, reduce
from operator import xor
from typing import NamedTuple, cast

import stim

from ...support.cliffords import instructions_of
from ...support.gf2 import members
from .block import CODE, NOTHING, ONE, RowBuilder, Terms, exits_of

KEEP, PREPARE, READ, UPPER, LOWER = ("keep", "prepare", "read", "upper end", "lower end")

# Signs are left out. Each is a stabilizer, or else a logical X when preparing and a logical Z when reading.
CORRECTING = ("XZZXI", "YXXYI", "ZZXIX", "YYZIZ", "XZZXI", "ZYYZI")
STARTING_STATE = "XXYZY"
PREPARING = ("ZIXXI", "ZYIIY", "IXXIZ", "YZYII", "XXIZI", "IYZYI")
READING = ("YIXIY", "IZXZI", "ZZXIX", "XZIIZ", "YYIXI", "IYYIX", "XIYYI")


class LinkEnd(NamedTuple):
    """A logical CZ is a CZ from each of three qubits to each of the other block's three."""

    qubits: tuple[int, int, int]
    before: tuple[str, ...]  # stabilizers that those CZs leave alone, measured first...
    between: tuple[str, ...]  # ...and again when each qubit has one CZ to go
    after: tuple[str, ...]


ENDS = {
    UPPER: LinkEnd((2, 3, 4), ("XZZXI", "YYZIZ"), ("YYZIZ", "XZZXI"), ("ZYYZI", "XXYIY", "YXXYI", "ZZXIX", "XZZXI")),
    LOWER: LinkEnd((0, 3, 4), ("ZYYZI", "ZZXIX"), ("ZZXIX", "ZYYZI"), ("YYZIZ", "XZZXI", "XXYIY", "YXXYI", "ZZXIX")),
}
# For each bridge in turn, which of the three qubits it joins at each end.
BRIDGES = tuple((index, (index + shift) % 3) for shift in range(3) for index in range(3))
_BRIDGES_BEFORE_CHECKS = 6

STABILIZERS = tuple(map(stim.PauliString, CODE.stabilizers))
LOGICAL = {"X": CODE.encoder.x_output(CODE.n - 1), "Y": CODE.encoder.y_output(CODE.n - 1)}
LOGICAL["Z"] = CODE.encoder.z_output(CODE.n - 1)


class CheckSequence(NamedTuple):
    """A block's rounds, before the decoder's correction."""

    block: RowBuilder
    bits: list[Terms]  # for the decoder: all are 0 if nothing is wrong
    result: Terms = NOTHING


@cache
def _operators(logical: str) -> dict[str, stim.PauliString]:
    """By their letters: the stabilizers times this logical Pauli, which may be I."""
    start = LOGICAL.get(logical, stim.PauliString(CODE.n))
    subsets = ([STABILIZERS[index] for index in members(mask)] for mask in range(1 << len(STABILIZERS)))
    products = (reduce(stim.PauliString.__mul__, subset, start) for subset in subsets)
    return {str(product)[1:].replace("_", "I"): product for product in products}


def logical_on(pauli: str, qubits: Sequence[int]) -> stim.PauliString:
    """The logical operator that is on just these three qubits."""
    return next(found for found in _operators(pauli).values() if found.pauli_indices() == sorted(qubits))


def _measure_all(block: RowBuilder, sequence: Sequence[str], logical: str = "I", ends: bool = True) -> list[Terms]:
    operators = _operators("I") | _operators(logical)
    return [block.measure(operators[text], ends and index == len(sequence)) for index, text in enumerate(sequence, 1)]


def _align(block: RowBuilder, first: str) -> None:
    """A flipped insulator puts Z on a site. So whatever gate came before, the qubits that the first round leaves out
    must be in the basis that the decoder was worked out for.
    """
    for qubit, letter in enumerate(first):
        if letter == "I":
            block.expose(qubit, "Z")


def keeping(block: RowBuilder) -> CheckSequence:
    syndrome = _measure_all(block, CORRECTING)
    return CheckSequence(block, syndrome + block.flags)


def reading(block: RowBuilder) -> CheckSequence:
    """Each logical Z is compared with the one before it."""
    _align(block, READING[0])
    bits, result = [], None
    for text, value in zip(READING, _measure_all(block, READING, "Z", ends=False), strict=True):
        if text in _operators("I"):
            bits.append(value)
        else:
            bits += [] if result is None else [value ^ result]
            result = value
    assert result is not None
    return CheckSequence(block, bits + block.flags, result)


def preparing(block: RowBuilder) -> CheckSequence:
    """The measurements take a product state to logical |+>. Stim says which of them must agree."""
    operators = _operators("I") | _operators("X")
    block.start_in(STARTING_STATE, operators[PREPARING[0]])
    values = _measure_all(block, PREPARING, "X", ends=False)
    ideal = stim.Circuit("\n".join(f"R{pauli} {qubit}" for qubit, pauli in enumerate(STARTING_STATE)))
    for text in PREPARING:
        ideal.append("MPP", stim.target_combined_paulis(operators[text]))
    state = stim.TableauSimulator(seed=0)
    state.do(ideal)
    record = state.current_measurement_record()

    def parity(indices: Sequence[int], usual: int = 0) -> Terms:
        """0 if these outcomes add up as they did in that one run."""
        constant = ONE if (usual + sum(record[index] for index in indices)) % 2 else NOTHING
        return reduce(xor, (values[index] for index in indices), constant)

    targets = [*STABILIZERS, LOGICAL["X"]]
    partners = stim.Tableau.from_stabilizers(targets)
    for index, outcomes in enumerate(ideal.solve_flow_measurements([stim.Flow(output=target) for target in targets])):
        if outcomes is None:
            raise ValueError("the sequence does not prepare the state")
        block.apply(partners.x_output(index), parity(outcomes, state.peek_observable_expectation(targets[index]) < 0))
    detectors = instructions_of(cast(stim.Circuit, ideal.missing_detectors()))
    checks = [[target.value for target in detector.targets_copy()] for detector in detectors]
    return CheckSequence(block, [*map(parity, checks), *block.flags])


def linking(block: RowBuilder, kind: str) -> CheckSequence:
    """One end of a link. Its signals `own...` go to the bridges and the other end, and `their...` come from those.

    A bit flip on one of the three qubits puts a Z on the other block with each CZ that it still meets. So the other
    end's decoder also hears whether this end's checks changed on the way.
    """
    end = ENDS[kind]
    operator = logical_on("Z", end.qubits)
    _align(block, end.before[0])
    before, between = _measure_all(block, end.before, ends=False), []
    for number, pair in enumerate(BRIDGES):
        if number == _BRIDGES_BEFORE_CHECKS:
            between = _measure_all(block, end.between, ends=False)
        block.signals[f"own_x{number}"] = block.lend(
            operator, end.qubits[pair[kind == LOWER]], frozenset({f"their_z{number}"})
        )
    after = _measure_all(block, end.after)
    first_values = dict(zip(end.before, before, strict=True))
    for index, (text, value) in enumerate(zip(end.between, between, strict=True)):
        block.signals[f"own_change{index}"] = value ^ first_values[text]
    heard = [frozenset({f"their_change{index}"}) for index in range(len(ENDS[other_end(kind)].between))]
    return CheckSequence(block, [*before, *between, *after, *block.flags, *heard])


def bridge_rounds() -> list[int]:
    """Both ends have as many checks as each other."""
    before, between = len(ENDS[UPPER].before), len(ENDS[UPPER].between)
    return [before + number + between * (number >= _BRIDGES_BEFORE_CHECKS) for number in range(len(BRIDGES))]


def other_end(kind: str) -> str:
    return LOWER if kind == UPPER else UPPER


def new_block(kind: str) -> RowBuilder:
    """A bridge's first site is prepared in every round, so that the faults are the same whichever way it leaves."""
    return RowBuilder(site for qubit in (ENDS[kind].qubits if kind in ENDS else ()) for site in exits_of(qubit, 1))


def gadget_on(block: RowBuilder, kind: str) -> CheckSequence:
    return linking(block, kind) if kind in ENDS else {KEEP: keeping, PREPARE: preparing, READ: reading}[kind](block)
