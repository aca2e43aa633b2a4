"""Makes a map of a program: its qubits come in with any state, in place of |0>."""

from __future__ import annotations

from dataclasses import replace

from . import gates
from .classical import TRUE
from .gates import IDENTITY
from .model import GATE, MEASURE, PREPARE, Program, Recorder


def with_open_inputs(program: Program) -> Program:
    """For a program as a reader gave it. An input that it resets before any use is first read and dropped."""
    interface, recorder = program.interface, Recorder()
    unused_variables = program.unused_variables()
    undoing: dict[int, gates.Gate] = {}  # by wire, until its first PREPARE has come
    for wire, gate, is_reset in program.starts:
        if is_reset:
            recorder.add(PREPARE, wire)
            recorder.add(MEASURE, wire, next(unused_variables))
        else:
            undoing[wire] = gates.inverse(gate)
    places = []
    for instruction in program:
        places.append(len(recorder))
        recorder.add(*instruction)
        if instruction[0] == PREPARE and not gates.is_identity(gate := undoing.pop(instruction[1], IDENTITY)):
            recorder.add(GATE, instruction[1], 0, gate, TRUE)
    places.append(len(recorder))
    opened = recorder.program(replace(interface, inputs=tuple(start.wire for start in program.starts)))
    return replace(
        program,
        interface=opened.interface,
        table=opened.table,
        parameters=opened.parameters,
        conditions=opened.conditions,
        controlled_gates=tuple(range(places[part.start], places[part.stop]) for part in program.controlled_gates),
        starts=(),
    )
