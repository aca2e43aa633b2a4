"""J. Joo and D. L. Feder, Error-correcting one-way quantum computation with global entangling gates."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import reduce

import networkx as nx
import numpy as np
import stim

from .. import graphs
from ..codes import pentagon
from ..codes.decoding import failure_polynomial, pseudo_threshold
from ..codes.pentagon import apply, logical_state
from ..planning.plan import LEFT, MOVE
from ..protocols.paper.tiles import paper_gadget
from ..support.cliffords import instructions_of
from . import joo_feder_faults, joo_feder_lattices
from .claim import Finding, overlap, same_state, same_value

ZERO, ONE = np.eye(2)
PLUS, MINUS = (ZERO + ONE) / np.sqrt(2), (ZERO - ONE) / np.sqrt(2)
ALPHA, BETA = 0.6, 0.8 * np.exp(0.7j)  # a generic state

_EQUATION_1 = (
    "+00000 +10010 +01001 +10100 +01010 -11011 -00110 -11000 -11101 -00011 -11110 -01111 -10001 -01100 -10111 +00101"
)
_TABLE_1 = {
    "I": "I:0000 Z2:1000 Z3:0100 Z4:0010 Z5:0001",
    "X": "X1:1001 X3:1010 X4:0101 Y3:1110 Y4:0111",
    "XZ": "Y1:0110 X2:1011 X5:1101 Y2:0011 Y5:1100",
    "Z": "Z1:1111",
}


def kron(*states: np.ndarray) -> np.ndarray:
    return reduce(np.kron, states)


def _gates(name: str, targets: Iterable[int]) -> stim.Circuit:
    """On qubits numbered from 1, as in the paper."""
    return stim.Circuit(f"{name} {' '.join(str(qubit - 1) for qubit in targets)}")


def _czs(edges: Iterable[tuple[int, int]]) -> stim.Circuit:
    return _gates("CZ", (qubit for edge in edges for qubit in edge))


def _graph_state(graph: nx.Graph) -> np.ndarray:
    return apply(_czs(graph.edges), kron(*[PLUS] * len(graph)))


def _two_qubit_gates(circuit: stim.Circuit) -> int:
    return sum(len(i.targets_copy()) // 2 for i in instructions_of(circuit) if stim.gate_data(i.name).is_two_qubit_gate)


def findings() -> Iterator[Finding]:
    yield from _code_states()
    yield from _cluster_states()
    yield from _corrections()
    yield from _teleportation()
    yield from _costs()
    yield from joo_feder_lattices.findings()
    yield from joo_feder_faults.findings()


def _code_states() -> Iterator[Finding]:
    zero, one, plus, minus = (logical_state(*state) for state in (ZERO, ONE, PLUS, MINUS))
    printed = sum(int(term[0] + "1") * np.eye(32)[int(term[1:], 2)] for term in _EQUATION_1.split())
    yield same_state("Eq. 1 and Fig. 4: the encoder makes |0_L>", "16 signed terms", (zero, np.asarray(printed)))
    yield same_state("Eq. 2: |1_L>", "XXXXX |0_L>", (one, apply(_gates("X", range(1, 6)), zero)))
    yield same_state(
        "Eq. 3 and 4: |-_L>", "the pentagon graph state", (minus, _graph_state(graphs.named_graph("pentagon")))
    )
    forms = (apply(_gates("Z", range(1, 6)), minus), apply(pentagon.e2(), kron(*[MINUS] * 5)))
    yield same_state("Eq. 5: |+_L>", "ZZZZZ |-_L>, and the pentagon on |->", *((plus, form) for form in forms))
    local = _gates("X", range(2, 6)) + _gates("H", [1])
    first = apply(_czs((a, b) for a in (1, 2, 5) for b in (3, 4)) + local, minus)
    second = apply(_czs([(2, 3), (2, 5), (4, 5)]) + local, _graph_state(nx.complete_graph(range(1, 6))))
    yield same_state("Eq. 6: |0_L>", "from the pentagon, and from K5", (zero, first), (zero, second))
    halfway = (ALPHA - BETA) * kron(*[PLUS] * 5) + (ALPHA + BETA) * kron(*[MINUS] * 5)
    yield same_state("Eq. 14: after E1", "(α−β)|+++++> + (α+β)|----->", (apply(pentagon.e1(), [ALPHA, BETA]), halfway))
    yield same_state("Eq. 15: after E2", "α|0_L> + β|1_L>", (apply(pentagon.e2(), halfway), ALPHA * zero + BETA * one))


def _cluster_states() -> Iterator[Finding]:
    zero, one, plus, minus = (logical_state(*state) for state in (ZERO, ONE, PLUS, MINUS))
    cluster, horseshoe = graphs.named_graph("cluster"), graphs.named_graph("horseshoe")
    pair = kron(minus, minus)
    z_a, z_b = _gates("Z", range(1, 6)), _gates("Z", range(6, 11))
    linked = pair + apply(z_a, pair) + apply(z_b, pair) - apply(z_a + z_b, pair)
    printed = kron(zero, minus) - kron(one, plus)
    yield same_state("Eq. 9 and 10: logical CZ on |-_L -_L>", "|0_L -_L> − |1_L +_L>", (linked, printed))
    wheel = _graph_state(graphs.named_graph("wheel"))
    yield same_state("Eq. 12: the wheel", "|-_L>|0> + |+_L>|1>", (wheel, kron(minus, ZERO) + kron(plus, ONE)))
    state = _graph_state(cluster)
    yield same_state("Eq. 13, first line", "the ten-vertex graph is Eq. 10", (state, linked))
    with_plus, with_minus = (overlap(state, kron(minus, zero) + sign * kron(plus, one)) for sign in (1, -1))
    computed = f"overlap {with_plus:.6f}; with a minus sign {with_minus:.6f}"
    yield "Eq. 13, second line", "|-_L 0_L> + |+_L 1_L>", computed, with_plus > 1 - 1e-9
    for name, graph, degrees in (("two-qubit cluster", cluster, {7: 10}), ("horseshoe", horseshoe, {7: 10, 12: 10})):
        yield same_value(f"Degrees of the {name}", degrees, dict(Counter(degree for _, degree in graph.degree)))
    simulators = []
    for circuit in (pentagon.horseshoe_circuit(), pentagon.horseshoe_circuit(shortcut=False)):
        simulators.append(stim.TableauSimulator())
        simulators[-1].do(_gates("H", (1, 16)) + circuit + _gates("Z", range(1, 21)))
    met = min(sum(s.peek_observable_expectation(k) == 1 for k in graphs.stabilizers(horseshoe)) for s in simulators)
    yield "Fig. 10 makes the horseshoe", "all 20 stabilizers, up to logical Z", f"{met} stabilizers", met == 20


def _corrections() -> Iterator[Finding]:
    printed = {(*entry.split(":"), outcome) for outcome, entries in _TABLE_1.items() for entry in entries.split()}
    table = pentagon.correction_table()
    agreeing = len(printed & set(map(tuple, table)))
    yield "Table I: syndromes and outcomes", "16 rows", f"{agreeing} rows agree with the decoder", agreeing == 16
    wanted = pentagon.teleport(ALPHA, BETA, 0.9)
    results = [pentagon.teleport(ALPHA, BETA, 0.9, 0, row.error) for row in table[1:]]
    good = sum(overlap(result, wanted) > 1 - 1e-9 for result in results)
    yield same_value("Table I corrects errors after the link", "15 of 15", f"{good} of 15")
    onward = pentagon.link(0, 5) + pentagon.encoder(5)
    spread = 0
    for row in table[1:]:
        error = stim.PauliString(f"{row.error[0]}{int(row.error[1]) - 1}") * stim.PauliString(10)
        spread += not error.after(onward)[5:].commutes(stim.PauliString("XXXXX"))
    computed = f"{15 - spread} of 15; the other {spread} also need a logical Z on the next block"
    yield "Table I corrects errors before the link, in storage", "15 of 15", computed, spread == 0


def _teleportation() -> Iterator[Finding]:
    zero, one, plus, minus = (logical_state(*state) for state in (ZERO, ONE, PLUS, MINUS))
    joined = stim.Circuit("H 5") + pentagon.link(0, 5)
    state = apply(pentagon.encoder() + joined, [ALPHA, BETA])
    yield same_state("Eq. 16", "α|0_L>|+> + β|1_L>|->", (state, ALPHA * kron(zero, PLUS) + BETA * kron(one, MINUS)))
    state = apply(pentagon.cluster_circuit(), [ALPHA, BETA])
    yield same_state("Eq. 17", "α|0_L +_L> + β|1_L -_L>", (state, ALPHA * kron(zero, plus) + BETA * kron(one, minus)))
    block = logical_state(ALPHA, BETA)
    bipartite = _czs(graphs.named_graph("k55").edges) + pentagon.e2(5) + _gates("Z", range(6, 11))
    sides = (apply(joined + pentagon.encoder(5), block), apply(bipartite, kron(block, *[PLUS] * 5)))
    yield same_state("Eq. 18", "one GHZ operation, then E2·E1, makes all 25 edges", sides)
    decoded = apply(pentagon.decoder(), state).reshape(2, 16, 32)[:, 0].ravel()
    yield same_state("Eq. 19", "α|0>|+_L> + β|1>|-_L>", (decoded, ALPHA * kron(ZERO, plus) + BETA * kron(ONE, minus)))
    cases = []
    for angle in (0, 0.4, np.pi / 2, 2.9):
        for outcome in (0, 1):
            turned = (-1) ** outcome * np.exp(1j * angle) * BETA
            cases.append(
                (pentagon.teleport(ALPHA, BETA, angle, outcome), logical_state(ALPHA + turned, ALPHA - turned))
            )
    yield same_state("Eq. 20", "X^m·H·Rz(ξ) on the logical state", *cases)


def _costs() -> Iterator[Finding]:
    yield same_value("Two-qubit gates of the cluster", 23, _two_qubit_gates(pentagon.cluster_circuit()))
    chain, shortcut = (_two_qubit_gates(pentagon.horseshoe_circuit(shortcut)) for shortcut in (False, True))
    yield "Two-qubit gates of the horseshoe", "51", f"{chain} ({shortcut} with Fig. 10's single middle CZ)", chain == 51
    pulses = len(paper_gadget().row_tile(MOVE, LEFT, (None,), True).tile.pulses)
    yield same_value("Pulses per teleportation, in section III's opening", 5, pulses)
    yield same_value("Pulses per teleportation, in section III A", 7, pulses)
    bipartite = graphs.named_graph("k55")
    pivoted = graphs.edge_complement(bipartite, 1, 6).graph
    yield same_value("Edge complementation of K(5,5)", "25 edges to 9", f"{bipartite.size()} edges to {pivoted.size()}")
    outer = _gates("H", range(1, 26, 5)) + _czs((5 * i + 1, (5 * i + 5) % 25 + 1) for i in range(5))
    concatenated = sum((pentagon.encoder(first) for first in range(0, 25, 5)), outer)
    simulator = stim.TableauSimulator()
    simulator.do(concatenated + _gates("Z", range(1, 26)))
    made = all(
        simulator.peek_observable_expectation(k) == 1 for k in graphs.stabilizers(graphs.named_graph("concatenated"))
    )
    gates = _two_qubit_gates(concatenated)
    yield "CZs of the 25-qubit concatenated state", "50", f"{gates}, for a graph of 150 edges", made and gates == 50
    code = pentagon.paper_code()
    terms = " ".join(f"{'+-'[c < 0]} {abs(c)} p^{power}" for power, c in enumerate(failure_polynomial(code)) if c)
    computed = f"logical error {terms.removeprefix('+ ')}; equal to p at {pseudo_threshold(code):.5f}"
    yield "The code corrects any single-qubit error", "no term linear in p", computed, not failure_polynomial(code)[1]
