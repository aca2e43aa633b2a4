"""A schedule as a stim circuit that anyone can check without this package."""

from __future__ import annotations

from collections.abc import Iterator

import stim

from ..errors import InputError, warn
from ..machine.noise import Noise
from ..program.certainties import certainties
from ..program.classical import TRUE
from ..program.clifford import are_clifford
from ..schedule.schedule import Schedule
from ..verification.tiled.extraction import logical_program
from .stim_writer import CircuitWriter
from .table import BITS, OBSERVABLES


def lines(schedule: Schedule, noise: Noise, observables: str) -> Iterator[str]:
    """The circuit's lines, made one sweep at a time."""
    writer = _writer(schedule, noise)
    yield from _lines(schedule, writer, observables)
    if writer.has_other_angles:
        warn(InputError("the export has R_Z gates, which plain stim cannot read; the simulators symft and clifft can"))


def stim_circuit(schedule: Schedule, noise: Noise, observables: str) -> stim.Circuit:
    writer = _writer(schedule, noise)
    text = "\n".join(_lines(schedule, writer, observables))
    if writer.has_other_angles:
        raise InputError(
            "a stim.Circuit holds only Clifford gates, and this schedule has other angles;"
            " `export` writes those as R_Z, which the simulators symft and clifft read"
        )
    return stim.Circuit(text)


def _writer(schedule: Schedule, noise: Noise) -> CircuitWriter:
    _refuse_what_stim_cannot_say(schedule)
    return CircuitWriter(schedule, noise)


def _lines(schedule: Schedule, writer: CircuitWriter, observables: str) -> Iterator[str]:
    if observables not in OBSERVABLES:
        raise InputError(f"the observables are {' or '.join(OBSERVABLES)}, not {observables!r}")
    if observables == BITS:
        opening, ending = None, writer.bits()
    else:
        program = logical_program(schedule)
        if not are_clifford(program):
            raise InputError("deterministic observables need a Clifford program, and this one has other angles")
        if not (found := certainties(program)):
            warn(InputError("no parity of this program's results is deterministic, so the circuit has no observable"))
        opening, ending = found, writer.certainties(found)
    yield from writer.sweeps(opening)
    yield from ending


def _refuse_what_stim_cannot_say(schedule: Schedule) -> None:
    def refuse(reason: str) -> InputError:
        return InputError(f"stim's format only has Paulis controlled by parities of outcomes, but {reason}")

    products = schedule.interface.products.keys()
    conditions = [(len(schedule.sweeps) - 1, flip.when) for flip in schedule.final_flips]
    for index, sweep in enumerate(schedule.sweeps):
        if any(switch.angle != -sweep.angles[switch.slot] for switch in sweep.switches):
            raise refuse(f"sweep {index} has a condition on a gate that is not a Pauli")
        if sweep.tile_choices:
            raise refuse(
                f"sweep {index} chooses its tiles by an outcome, as a T gate does; the .jsonl export can say that"
            )
        if sweep.until and sweep.until.when != TRUE:
            raise refuse(f"sweep {index} repeats until a decoded bit is 1; the .jsonl export can say that")
        conditions += [(index, flip.when) for flip in sweep.flips] + [(index, part.when) for part in sweep.switches]
    for index, when in conditions:
        if not products.isdisjoint(when.variables):
            raise refuse(f"sweep {index} has a condition that is not a parity, such as a register's value")
    for index, bit in enumerate(schedule.interface.bits):
        if not products.isdisjoint(bit.variables):
            raise refuse(f"classical bit {index} is not a parity")
