"""The code with stabilizer XX: its encoded operations, and teleportation and recovery under failing gates.

The logical X is X on either qubit, so rotations about it never fail. The logical Z is ZZ.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import stim

from .failing_gates import SOURCE, FailingGates, rotation

Block = tuple[int, int]
# Eq. 17, by the outcome bits of the Z and the Y measurement.
CORRECTIONS = {(0, 0): "Y", (0, 1): "X", (1, 0): "Z", (1, 1): "I"}


class Lost(Exception):
    """The protocol ended with a logical qubit measured in Z, or ran out of prepared pairs."""


def circuit(*rotations: tuple[str, int]) -> stim.Circuit:
    """In time order, which is the paper's right to left."""
    return sum((rotation(*step) for step in rotations), stim.Circuit())


def encoder(data: int, blank: int) -> stim.Circuit:
    """Eq. 7."""
    return circuit((f"Y{data}", -90), (f"Z{data}*Y{blank}", 90), (f"Y{data}", 90))


def direct_zz(first: Block, second: Block) -> stim.Circuit:
    """Eq. 11: the logical ZZ rotation from five couplings. It is no more reliable than they are."""
    (a, b), (c, d) = first, second
    steps = ((f"Y{a}*Z{d}", -90), (f"Y{a}*Z{b}", 90), (f"Z{a}*Z{c}", 90), (f"Y{a}*Z{b}", -90), (f"Y{a}*Z{d}", 90))
    return circuit(*steps)


def xx_measurement(first: int, second: int, degrees: int = -90) -> stim.Circuit:
    """Eq. 19. With the printed order, 90 degrees first, it measures -XX."""
    coupling = f"Y{first}*X{second}"
    return rotation(coupling, degrees) + stim.Circuit(f"M {first}") + rotation(coupling, -degrees)


class Pair(NamedTuple):
    """The prepared state |t_e>."""

    ancilla: int
    destination: int


def prepared_pair(gates: FailingGates) -> Pair:
    pair = Pair(gates.new_qubit(), gates.new_qubit())
    gates.rotate(f"X{pair.destination}", -90)
    gates.rotate(f"Y{pair.ancilla}*Z{pair.destination}")
    return pair


class Teleported(NamedTuple):
    correction: str | None  # the Pauli that was applied, if the qubit arrived
    outcome: int | None = None  # of the qubit, if it was measured instead


def teleport(gates: FailingGates, qubit: int, pair: Pair) -> Teleported:
    """Eq. 12. If the ancilla fails, the qubit is untouched, and both fields are None."""
    if failure := gates.couple(f"Y{pair.ancilla}", f"Z{qubit}"):
        if failure.measured == SOURCE:
            return Teleported(None)
        gates.measure(f"Y{pair.ancilla}")
        return Teleported(None, failure.outcome)
    correction = CORRECTIONS[gates.measure(f"Z{pair.ancilla}"), gates.measure(f"Y{qubit}")]
    if correction != "I":
        gates.rotate(f"{correction}{pair.destination}", 180)
    return Teleported(correction)


def recover(gates: FailingGates, survivor: int, outcome: int) -> Block:
    """Section VI A: a new block, after the survivor's partner was measured in Z."""
    while True:
        known, pair = gates.new_qubit(), prepared_pair(gates)
        gates.rotate(f"X{known}", 180 * outcome)
        gates.simulator.do_circuit(xx_measurement(known, pair.destination))
        odd = gates.simulator.current_measurement_record()[-1]
        result = teleport(gates, survivor, pair)
        if result.outcome is not None:
            raise Lost
        if result.correction:
            gates.rotate(f"Z{known}", 180 * (odd ^ (result.correction in "YZ")))
            return known, pair.destination


def logical_z90(gates: FailingGates, block: Block) -> Block:
    """Section VI B."""
    while failure := gates.couple(f"Z{block[0]}", f"Z{block[1]}"):
        block = recover(gates, block[failure.measured == SOURCE], failure.outcome)
        if failure.measured != SOURCE:
            break
    return block


def logical_zz90(gates: FailingGates, blocks: tuple[Block, Block], copies: int) -> list[Block]:
    """Section VI C: teleport both blocks through pairs whose destinations already had the rotation."""
    pairs = [prepared_pair(gates) for _ in range(copies)]
    gates.rotate("*".join(f"Z{pair.destination}" for pair in pairs))
    unused, supply = {pair.destination for pair in pairs}, iter(pairs)
    reversed_rotation = False

    def send(qubit: int, supply: Iterator[Pair]) -> tuple[int | None, int]:
        """Where the qubit arrived; or None, and its outcome."""
        nonlocal reversed_rotation
        for pair in supply:
            result = teleport(gates, qubit, pair)
            if result.outcome is not None:
                return None, result.outcome
            if result.correction:
                unused.remove(pair.destination)
                reversed_rotation ^= result.correction in "XY"
                return pair.destination, 0
        raise Lost

    arrived = []
    for block in blocks:
        first, outcome = send(block[0], supply)
        while first is None:
            block = recover(gates, block[1], outcome)
            first, outcome = send(block[0], supply)
        second, outcome = send(block[1], supply)
        # A measured second qubit misses the rotation, but its Z is known.
        reversed_rotation ^= bool(outcome)
        arrived.append(recover(gates, first, outcome) if second is None else (first, second))
    reversed_rotation ^= bool(sum(gates.simulator.measure_many(*sorted(unused))) % 2)
    if reversed_rotation:
        gates.simulator.z(*arrived[0], *arrived[1])
    return arrived
