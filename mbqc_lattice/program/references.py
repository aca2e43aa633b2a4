"""A program with open inputs is a map. Two maps are equal if they make the same state from halves of Bell pairs."""

from __future__ import annotations

from dataclasses import replace

from . import gates
from .model import CZ, GATE, PREPARE, Program, Recorder

INSTRUCTIONS_PER_INPUT = 6


def with_references(program: Program) -> Program:
    """Each input starts entangled with a new wire, and those are the last outputs. The other instructions follow."""
    interface, recorder = program.interface, Recorder()
    references = range(interface.wires, interface.wires + len(interface.inputs))
    for wire, reference in zip(interface.inputs, references, strict=True):
        for end in (wire, reference):
            recorder.add(PREPARE, end)
            recorder.add(GATE, end, 0, gates.H)
        recorder.add(CZ, wire, reference)
        recorder.add(GATE, reference, 0, gates.H)
    waiting = set(interface.inputs)
    for kind, wire, other, gate, when in program:
        if kind == PREPARE and wire in waiting:
            waiting.remove(wire)
            recorder.add(GATE, wire)
        else:
            recorder.add(kind, wire, other, gate, when)
    closed = replace(interface, wires=references.stop, outputs=(*interface.outputs, *references), inputs=())
    names = program.qubit_names
    input_names = (f"input {names[wire] if wire < len(names) else wire}" for wire in interface.inputs)
    return recorder.program(closed, program.name, (*names, *input_names))
