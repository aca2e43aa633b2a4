"""Clifford programs in stim."""

from __future__ import annotations

import stim

from . import gates
from .classical import TRUE
from .gates import Gate
from .model import CZ, GATE, MEASURE, PREPARE, ZZ, Program

_ZZ_GATES = ("II", "SQRT_ZZ", "Z", "SQRT_ZZ_DAG")


def _zz_name(angle: float) -> str | None:
    quarters = round(2 * angle)
    return _ZZ_GATES[quarters % 4] if abs(angle - quarters / 2) < 1e-11 else None


def is_clifford(program: Program) -> bool:
    distinct = {(kind, gate) for kind, _, _, gate, _ in program if kind in (GATE, ZZ)}
    return all(gates.clifford_name(gate) if kind == GATE else _zz_name(gate[0]) for kind, gate in distinct)


def linear_circuit(program: Program) -> tuple[stim.Circuit, dict[int, int]] | None:
    """A Clifford program as a stim circuit, with each variable's place in the record.

    None if a condition is anything but a parity that controls a Pauli.
    """
    lines: list[str] = []
    records: dict[int, int] = {}
    names: dict[Gate, str | None] = {}
    for kind, wire, other, gate, when in program:
        if kind == GATE and gate not in names:
            names[gate] = gates.clifford_name(gate)
        if when != TRUE:
            if kind != GATE or names[gate] not in gates.PAULIS or not when.variables <= records.keys():
                return None
            lines += [f"C{names[gate]} rec[{records[v] - len(records)}] {wire}" for v in when.variables]
            if not when.flip:
                continue
        if kind == GATE:
            lines.append(f"{names[gate]} {wire}")
        elif kind == PREPARE:
            lines.append(f"R {wire}")
        elif kind == MEASURE:
            lines.append(f"M {wire}")
            records[other] = len(records)
        else:
            lines.append(f"{'CZ' if kind == CZ else _zz_name(gate[0])} {wire} {other}")
    return stim.Circuit("\n".join(lines)), records


class StabilizerState:
    """A state for `branches`, of any width."""

    capacity = 2**62

    def __init__(self, simulator: stim.TableauSimulator | None = None) -> None:
        self.simulator = stim.TableauSimulator(seed=0) if simulator is None else simulator

    def __len__(self) -> int:
        return int(self.simulator.num_qubits)

    def copy(self) -> StabilizerState:
        return StabilizerState(self.simulator.copy(seed=0))

    def prepare(self, wire: int) -> None:
        self.simulator.reset(wire)

    def gate(self, wire: int, gate: Gate) -> None:
        self.simulator.do(stim.CircuitInstruction(gates.clifford_name(gate), [wire]))

    def zz(self, first: int, second: int, angle: float) -> None:
        self.simulator.do(stim.CircuitInstruction(_zz_name(angle), [first, second]))

    def chance_of_one(self, wire: int) -> float:
        return (1 - int(self.simulator.peek_z(wire))) / 2

    def collapse(self, wire: int, outcome: bool) -> None:
        self.simulator.postselect_z(wire, desired_value=outcome)
