"""Works out a row tile's classical logic from its operations.

With every angle at 0 a tile is a Clifford circuit. A flow says that an operator at its start equals another at
its end, times some outcomes. Stim finds those outcomes, and they are the tile's signs, syndrome and frame.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import stim

from ..codes.decoding import decoder_table
from ..codes.stabilizer import UNENCODED, StabilizerCode, flips, mask_of, swapped_halves
from ..errors import InputError
from ..machine.layers import BASES, HORIZONTAL, PULSES, ROTATIONS, Site
from ..machine.stim_text import stim_gate
from ..schedule.interface import frame_names
from ..schedule.tile import Operation, Term, Tile, TileDecoder

_DECODER_OUTPUTS = ("error_x", "error_z")


@dataclass(frozen=True)
class TileIntent:
    """What a row tile is meant to do, as logical Paulis of its input."""

    axes: str  # what each angle rotates about
    x: str = "X"  # what becomes the output's X...
    z: str = "Z"  # ...and its Z, or the result
    port: Site | None = None  # a node of the output, for links
    port_layer: int = 0  # a layer in which the port is one
    result: str | None = None  # what is read, if that is not `z`


class _Solver:
    """One tile as a stim circuit. A spare qubit can take a copy of a site, to find flows that end in mid-sweep."""

    def __init__(self, tile: Tile, layer_kinds: Sequence[str], code: StabilizerCode) -> None:
        self._tile = tile
        self._layer_kinds = layer_kinds
        self._code = UNENCODED if tile.enters else code
        sites = tile.sites
        self._qubits = {site: qubit for qubit, site in enumerate(sorted(sites))}
        self.spare = len(sites)
        self._first_outcome: dict[Operation, int] = {}
        outcome = 0
        for op in tile.operations:
            if op.action in BASES:
                self._first_outcome[op] = outcome
                outcome += len(op.sites)

    def circuit(self, end: int | None = None, copy: tuple[Site, int] | None = None) -> tuple[stim.Circuit, list[int]]:
        """The layers before `end` with every angle at 0, and each measurement's number in the tile."""
        qubits, tile = self._qubits, self._tile
        idle = [qubit for site, qubit in qubits.items() if site not in tile.reads]
        lines = [f"R {self.spare} {' '.join(map(str, idle))}"]
        outcomes: list[int] = []
        for layer, kind in enumerate(self._layer_kinds[:end]):
            if copy and copy[1] == layer:
                lines.append(f"CX {qubits[copy[0]]} {self.spare}")
            if kind in PULSES and layer in tile.pulses:
                dx, dy = (1, 0) if kind == HORIZONTAL else (0, 1)
                pairs = [(q, qubits[x + dx, y + dy]) for (x, y), q in qubits.items() if (x + dx, y + dy) in qubits]
                lines += [f"CZ {a} {b}" for a, b in pairs]
            for op in tile.operations:
                if op.layer != layer:
                    continue
                # The site where a row enters counts as an input, whatever it is prepared in.
                sites = [s for s in op.sites if not (tile.enters and op.action == "PLUS" and s in tile.reads)]
                if op.action in BASES:
                    outcomes += range(self._first_outcome[op], self._first_outcome[op] + len(sites))
                lines.append(f"{stim_gate(op.action) or 'I'} {' '.join(str(qubits[site]) for site in sites)}")
        return stim.Circuit("\n".join(lines)), outcomes

    def on(self, pauli: stim.PauliString | str, sites: Sequence[Site | None]) -> stim.PauliString:
        """A block's operator on the tile's qubits. The site None is the spare qubit."""
        pauli, placed = stim.PauliString(pauli), stim.PauliString(self.spare + 1)
        for index, site in enumerate(sites):
            placed[self.spare if site is None else self._qubits[site]] = pauli[index]
        return placed * pauli.sign

    def logical(self, name: str) -> stim.PauliString:
        """The logical X, Y or Z of the input block. The name may start with a sign."""
        index = self._code.n - 1
        encoder = self._code.encoder
        operator = {"X": encoder.x_output, "Y": encoder.y_output, "Z": encoder.z_output}[name[-1]](index)
        return -operator if name.startswith("-") else operator

    def solve(
        self, run: tuple[stim.Circuit, list[int]], flows: Sequence[tuple[stim.PauliString, stim.PauliString]]
    ) -> list[set[Term]]:
        """For each (operator on the input block, operator at the end), the terms whose XOR is their ratio."""
        circuit, outcomes = run
        reads, n = self._tile.reads, self._code.n
        wanted = [stim.Flow(input=self.on(before, reads), output=after) for before, after in flows]
        real = [flow for flow in wanted if flow.input_copy().weight or flow.output_copy().weight]
        solutions = iter(circuit.solve_flow_measurements(real))
        # The solver ignores signs. One run, with the input entangled with references, gives them exactly.
        simulator = stim.TableauSimulator(seed=0)
        for index, site in enumerate(reads):
            simulator.h(self.spare + 1 + index)
            simulator.cx(self.spare + 1 + index, self._qubits[site])
        simulator.do(circuit)
        record = simulator.current_measurement_record()
        results = []
        for (before, after), flow in zip(flows, wanted, strict=True):
            solution = next(solutions) if flow in real else []
            if solution is None:
                raise InputError(f"the layout of {self._tile.name} does not encode and decode its code")
            transposed = before * (-1) ** len(before.pauli_indices("Y"))
            negative = simulator.peek_observable_expectation(after + transposed) < 0
            terms: set[Term] = {outcomes[index] for index in solution}
            if (negative + sum(record[index] for index in solution)) % 2:
                terms.add("one")
            crossed = swapped_halves(mask_of(before), n)
            terms |= {name for bit, name in enumerate(frame_names("in", n)) if crossed >> bit & 1}
            if self._code.stabilizers:
                hit = flips(mask_of(before), self._code.logical_masks[::-1], n)  # by a logical X, a logical Z
                terms |= {name for bit, name in enumerate(_DECODER_OUTPUTS) if hit >> bit & 1}
            results.append(terms)
        return results


def with_logic(tile: Tile, layer_kinds: Sequence[str], code: StabilizerCode, claims: TileIntent) -> Tile:
    """The tile with its signs, syndrome, decoder, output frame and ports filled in.

    Each angle then rotates the logical qubit by +angle about its claimed axis.
    """
    solver = _Solver(tile, layer_kinds, code)
    signals: dict[str, set[Term]] = {}
    operations = []
    for op in tile.operations:
        if op.angle is not None:
            axis, sense = ROTATIONS[op.action]
            flow = (solver.logical(claims.axes[op.angle]), solver.on(axis, op.sites) * sense)
            (signals[f"sign{op.angle}"],) = solver.solve(solver.circuit(op.layer), [flow])
            op = replace(op, sign=f"sign{op.angle}")
        operations.append(op)

    whole, nothing = solver.circuit(), solver.on("", ())
    decoder = None
    if code.stabilizers and not tile.enters:
        names = tuple(f"syndrome{index}" for index in range(len(code.stabilizers)))
        checks = [(stim.PauliString(stabilizer), nothing) for stabilizer in code.stabilizers]
        signals |= zip(names, solver.solve(whole, checks), strict=True)
        table = {syndrome: error for syndrome, error in sorted(decoder_table(code).items()) if error}
        decoder = TileDecoder(names, _DECODER_OUTPUTS, table)
    if tile.writes:
        signals |= _output_frame(solver, whole, tile, code, claims)
    else:
        (signals["result"],) = solver.solve(whole, [(solver.logical(claims.result or claims.z), nothing)])
    if claims.port:
        copied = solver.circuit(copy=(claims.port, claims.port_layer))
        (signals["x"],) = solver.solve(copied, [(solver.logical(claims.z), solver.on("Z", [None]))])
    ordered = {name: tuple(sorted(terms, key=lambda t: (isinstance(t, str), t))) for name, terms in signals.items()}
    ports = ("x", "z") if claims.port else ()
    return replace(tile, operations=tuple(operations), signals=ordered, ports=ports, decoder=decoder)


def _output_frame(
    solver: _Solver, run: tuple[stim.Circuit, list[int]], tile: Tile, code: StabilizerCode, claims: TileIntent
) -> dict[str, set[Term]]:
    """Each output operator's sign is a signal. The frame holds its partner when that signal is 1."""
    encoder, last = code.encoder, code.n - 1
    identity = solver.logical("X") * solver.logical("X")
    flows = [(identity, encoder.z_output(i), encoder.x_output(i), f"check{i}") for i in range(last)]
    flows.append((solver.logical(claims.z), encoder.z_output(last), encoder.x_output(last), "flip_x"))
    flows.append((solver.logical(claims.x), encoder.x_output(last), encoder.z_output(last), "flip_z"))
    solved = solver.solve(run, [(before, solver.on(after, tile.writes)) for before, after, _, _ in flows])
    signals = {name: terms for (_, _, _, name), terms in zip(flows, solved, strict=True)}
    if claims.port:
        signals["flip_z"].add("z")
    for bit, name in enumerate(frame_names("out", code.n)):
        terms: set[Term] = {signal for _, _, partner, signal in flows if mask_of(partner) >> bit & 1}
        if terms:
            signals[name] = terms
    return signals
