"""A pattern with a causal flow as teleportations: each measurement moves a wire on to the next node of its line.

The *flow* gives each measured node a neighbour that takes its qubit over. Measuring at the angle a in the XY plane
then applies H·Rz(-a) to that qubit, and every other edge is a CZ between two wires.
"""

from __future__ import annotations

import math

from ...errors import InputError
from ...program import gates
from ...program.builder import ProgramBuilder
from ...program.gates import Gate
from ...program.open_inputs import with_open_inputs
from .commands import Node
from .open_graph import deterministic_branch
from .written import Marked, StandardPattern, finished


def along_flow(standard: StandardPattern) -> Marked:
    pattern, nodes = standard.pattern, standard.nodes
    if pattern.reported or not pattern.outputs:
        raise _refusal("its results are outcomes, and not output nodes")
    teleportations = {name: _teleportation(standard, name) for name in standard.measured}
    successors = _successors(standard)
    if deterministic_branch(pattern) is None:
        raise _refusal("its corrections do not make every branch the same, as those of its flow would")
    builder, wires = ProgramBuilder(len(pattern.outputs), formulas=pattern.formulas), dict[Node, int]()
    wires |= {name: wire for wire, name in enumerate(pattern.outputs)}
    for name, successor in successors.items():
        wires[name] = wires[successor]
    live, taken_over = set[Node](), set(successors.values())

    def arrive(name: Node) -> None:
        for other in (other for other in nodes[name].neighbours if other in live):
            builder.cz(wires[name], wires[other])
        live.add(name)

    for name in (name for name in nodes if name not in taken_over):
        builder.gate(wires[name], nodes[name].state)
        arrive(name)
    for name, successor in reversed(successors.items()):
        with builder.controlled_gate([wires[name]]):  # which keeps it apart from other gates
            builder.gate(wires[name], teleportations[name])
        live.remove(name)
        arrive(successor)
    for name in pattern.outputs:
        builder.gate(wires[name], nodes[name].after)
    program = with_open_inputs(finished(standard, builder, wires))
    starts = (part.start for part in program.controlled_gates)
    return Marked(program, dict(zip(starts, map(str, reversed(successors)), strict=True)), {})


def _teleportation(standard: StandardPattern, name: Node) -> Gate:
    node = standard.nodes[name]
    assert node.axis
    _, x, y, z = gates.moved_before(node.axis, node.after)
    if abs(z) > gates.ROUNDING:
        raise _refusal(f"node {name} is not measured in the XY plane")
    formulas = standard.pattern.formulas
    angle = formulas.recognised(math.atan2(node.axis[2], node.axis[1]) / math.pi, was_rounded=True)
    if node.after is gates.IDENTITY:
        return gates.multiply(gates.H, gates.rz(-angle))
    if type(angle) is not float:
        raise _refusal(f"node {name} has a gate before an angle that has no value yet")
    return gates.multiply(gates.H, gates.rz(-math.atan2(y, x) / math.pi))


def _successors(standard: StandardPattern) -> dict[Node, Node]:
    """The last nodes first. A node can take a qubit over once it has only one neighbour that is not yet placed."""
    nodes, inputs = standard.nodes, set(standard.pattern.inputs)

    def can_take_over(name: Node) -> bool:
        _, x, _, _ = gates.moved_before(gates.Z, gates.inverse(nodes[name].state))
        return name not in inputs and x > 1 - gates.ROUNDING  # it starts in |+>

    successors: dict[Node, Node] = {}
    unplaced, takers = set(standard.measured), list(filter(can_take_over, standard.pattern.outputs))
    while unplaced:
        before = len(unplaced)
        for taker in list(takers):
            if len(left := [other for other in nodes[taker].neighbours if other in unplaced]) == 1:
                successors[left[0]] = taker
                unplaced.remove(left[0])
                takers.remove(taker)
                takers += filter(can_take_over, left)
        if len(unplaced) == before:
            stuck = next(name for name in reversed(standard.measured) if name in unplaced)
            raise _refusal(f"no neighbour of node {stuck} can take its qubit over")
    return successors


def _refusal(cause: str) -> InputError:
    need = "in a code, a pattern is kept as written only along a causal flow"
    return InputError(f"{need}, but {cause}; use --code none, or leave out --as-written")
