"""A schedule as a dynamic Qiskit circuit, and as the OpenQASM 3 of that circuit.

It has a qubit for each site, and every pulse in full. The frame and the decoders are classical bits, as they are in
a controller. Only at the very end is the frame applied, so that qubits that are left hold the program's state.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from itertools import product

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3
from qiskit.circuit import Clbit

from ..errors import InputError
from ..machine.layers import ACTIONS, BASES, HORIZONTAL, PULSES, ROTATIONS
from ..program.classical import FALSE, TRUE, Parity, needed_variables, xor_all
from ..schedule.control import FrameFlip
from ..schedule.expand import Expander
from ..schedule.schedule import Schedule
from ..schedule.stored import MATCHING
from ..schedule.sweep import NO_SIGNAL, ONE, RowStep, Sweep, SweepLayer
from ..support import cliffords, limits
from ..support.arrays import grouped, ints
from ..support.progress import tracked
from ..verification.repeats import repeats_whole_sweeps
from .qiskit_logic import Logic

_OPERATIONS_PER_MEASUREMENT = 5
_TO_Z = {"X": ("h",), "Y": ("sdg", "h"), "Z": ()}
_GENERATORS = {"X": "x", "Y": "y", "Z": "z", "H": "h", "S": "s", "S_DAG": "sdg", "SQRT_X": "sx"}


def lines(schedule: Schedule) -> Iterator[str]:
    circuit = qiskit_circuit(schedule)
    version, rest = qasm3.dumps(circuit, disable_constants=True).split("\n", 1)
    yield version
    yield f"// The site (x, y) is site[{schedule.width} * y + x]. A barrier follows each layer."
    yield rest.rstrip()


def qiskit_circuit(schedule: Schedule) -> QuantumCircuit:
    if schedule.decoder == MATCHING or any(interface.carries_checks for interface in schedule.row_interfaces):
        raise InputError(
            "a circuit cannot carry the matching decoder that surface-code patches need;"
            " the .stim and .jsonl exports give their detectors to a decoder of your own"
        )
    for index, sweep in enumerate(schedule.sweeps):
        if sweep.tile_choices or repeats_whole_sweeps(sweep.until) or sweep.waiting_tile is not None:
            raise InputError(f"sweep {index} chooses or repeats whole tiles, which only the .jsonl export can say")
    size = schedule.width * schedule.height * (schedule.pulse_count + 1)
    size += _OPERATIONS_PER_MEASUREMENT * schedule.measurement_count
    limits.check_limit(size, limits.CIRCUIT_OPERATIONS, "operations for a circuit with every pulse in full")
    return _Controller(schedule).finished()


@cache
def _clifford_words() -> dict[str, list[str]]:
    """Each of the 24 gates in Qiskit's gates."""
    words = {"I": list[str]()}
    for first, second, third in product(("I", *_GENERATORS), repeat=3):
        word = [_GENERATORS[name] for name in (first, second, third) if name != "I"]
        name = cliffords.then(cliffords.then(first, second), third)
        words[name] = min(words.get(name, word), word, key=len)
    return words


class _Controller:
    """Goes through the sweeps as a controller would, and writes down what that does."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule
        self._result = ClassicalRegister(len(schedule.interface.bits), "result")
        widths = (len(tile.decoder.syndrome) for tile in schedule.tiles if tile.decoder)
        syndrome = ClassicalRegister(max(widths, default=0), "syndrome")
        sites = QuantumRegister(schedule.width * schedule.height, "site")
        self._circuit = QuantumCircuit(sites, *(register for register in (self._result, syndrome) if register.size))
        self._logic = Logic(self._circuit, syndrome)
        self._measured: set[Clbit] = set()
        self._blocks: dict[int, RowStep] = {}  # by row: the step that stored it
        self._frame: dict[tuple[str, int], Parity] = {}  # by Pauli and site
        self._variables: dict[int, Parity] = {}
        self._leaves: dict[int, Parity] = {}  # of the current sweep's signals

    def finished(self) -> QuantumCircuit:
        schedule, circuit = self._schedule, self._circuit
        for sweep in tracked(Expander(schedule), len(schedule.sweeps), "exporting"):
            self._sweep(sweep)
        self._flip(schedule.final_flips, {})
        for (pauli, site), value in self._frame.items():
            self._branch(value, partial(getattr(circuit, pauli.lower()), site))
        for bit, parity in zip(self._result, schedule.interface.bits, strict=True):
            circuit.store(bit, self._logic.expression(self._condition(parity)))
        # Aer has no room for a bit that comes after the last one that is measured into.
        work = ClassicalRegister(name="work", bits=sorted(self._logic.bits, key=self._measured.__contains__))
        whole = QuantumCircuit(*circuit.qregs, *circuit.cregs, *[work] * bool(work.size), name=schedule.source.name)
        for instruction in circuit.data:
            whole.append(instruction, copy=False)
        return whole

    def _sweep(self, sweep: Sweep) -> None:
        self._flip(sweep.flips, {step.row: step.entry for step in sweep.steps})
        self._leaves = {ONE: TRUE}
        for step in sweep.steps:
            frame = (self._frame.pop(key, FALSE) for key in product("XZ", step.reads))
            self._leaves |= enumerate(frame, step.frame_in)
        self._circuit.barrier(label=f"sweep {sweep.index}")
        repeated = [layer for layer in sweep.layers if layer.index < sweep.repeated_layers and sweep.checks]
        if repeated:
            self._repeat(sweep, repeated)
        for layer in sweep.layers[len(repeated) :]:
            self._layer(sweep, layer)
        self._end(sweep)

    def _repeat(self, sweep: Sweep, layers: list[SweepLayer]) -> None:
        """Until every check is 0."""
        circuit, logic = self._circuit, self._logic
        # A loop's body cannot add bits to the circuit, so there must be enough spare ones.
        logic.reserve(2 + sum(len(layer.sites) for layer in layers if layer.kind == "measure"))
        again, data = logic.bits[logic.new_bit()], {site for step in self._blocks.values() for site in step.writes}
        circuit.store(again, True)
        with circuit.while_loop((again, True)):
            circuit.reset(sorted({site for layer in layers for site in layer.sites.tolist()} - data))
            for layer in layers:
                self._layer(sweep, layer)
            passes = logic.all_of(~check for check in self._signals(sweep, [signal for signal, _ in sweep.checks]))
            circuit.store(again, logic.expression(~passes))

    def _end(self, sweep: Sweep) -> None:
        for step in sweep.steps:
            measures = [measure for measure in sweep.measures if measure.paulis[0][0] == step.row]
            values = map(self._logic.stored, self._signals(sweep, [*step.bits_out, *(m.signal for m in measures)]))
            self._frame |= zip(product("XZ", step.writes), values, strict=False)
            self._variables |= zip((measure.variable for measure in measures), values, strict=True)
            self._blocks[step.row] = step
            if not step.gives:
                del self._blocks[step.row]
        self._logic.keep_only((*self._frame.values(), *self._variables.values()))

    def _flip(self, flips: Iterable[FrameFlip], entries: dict[int, tuple[int, ...]]) -> None:
        for row, pauli, when in flips:
            for name in "XZ" if pauli == "Y" else pauli:
                paulis = [(site, name) for site in entries.get(row, ())]
                if (step := self._blocks.get(row)) and step.gives:
                    logical = step.gives.code.operators[-2 if name == "X" else -1]
                    paulis = [(step.writes[qubit], letter) for qubit, letter in logical.factors]
                for site, letter in paulis:
                    for part in letter.replace("Y", "XZ"):
                        self._frame[part, site] = self._frame.get((part, site), FALSE) ^ self._condition(when)

    def _condition(self, parity: Parity) -> Parity:
        """From the program's variables to the circuit's bits."""
        products = self._schedule.interface.products
        for variable in needed_variables(parity, products, self._variables.__contains__):
            if variable not in products:
                raise InputError(f"variable {variable} is needed before it is measured: `verify` says where")
            self._variables[variable] = self._logic.all_of(map(self._condition, products[variable]))
        return xor_all((Parity(flip=parity.flip), *map(self._variables.__getitem__, parity.variables)))

    def _signals(self, sweep: Sweep, signals: Iterable[int], may_decode: bool = True) -> list[Parity]:
        wanted = ints(list(signals))
        owners, leaves = sweep.signals.leaves(np.arange(len(wanted)), wanted)
        missing = set(leaves.tolist()) - self._leaves.keys()
        for step in sweep.steps if missing and may_decode else ():
            if step.decoder and not missing.isdisjoint(step.decoder.outputs):
                syndrome, outputs, table = step.decoder
                key = self._signals(sweep, syndrome, may_decode=False)
                self._leaves |= zip(outputs, self._logic.looked_up(key, table, len(outputs)), strict=True)
        if missing - self._leaves.keys():
            raise InputError("a basis depends on a later outcome: `verify` says where")
        terms = dict(grouped(owners, leaves.tolist()))
        return [xor_all(map(self._leaves.__getitem__, terms.get(owner, ()))) for owner in range(len(wanted))]

    def _layer(self, sweep: Sweep, layer: SweepLayer) -> None:
        circuit, sites = self._circuit, layer.sites.tolist()
        if layer.kind in PULSES:
            self._pulse(layer.kind)
        angled = np.flatnonzero(layer.signs != NO_SIGNAL).tolist()
        for position, sign in zip(angled, self._signals(sweep, layer.signs[angled].tolist()), strict=True):
            self._adaptive_turn(layer, position, sign)
        for site, code, outcome in zip(sites, layer.actions.tolist(), layer.outcomes.tolist(), strict=True):
            action = ACTIONS[code]
            if layer.kind == "prepare":
                names: Iterable[str] = ("reset", "h") if action == "PLUS" else ("reset",)
            else:
                names = _TO_Z[BASES[action]] if action in BASES else _clifford_words().get(action, ())
            for name in names:
                getattr(circuit, name)(site)
            if action in BASES:
                bit = self._logic.new_bit()
                circuit.measure(site, self._logic.bits[bit])
                self._measured.add(self._logic.bits[bit])
                self._leaves[outcome] = Parity.of(bit)
        circuit.barrier()

    def _pulse(self, kind: str) -> None:
        """A dead site holds no qubit, so it alone has no CZ."""
        grid = np.arange(self._circuit.num_qubits).reshape(-1, self._schedule.width)
        pairs = np.stack((grid[:, :-1], grid[:, 1:]) if kind == HORIZONTAL else (grid[:-1], grid[1:])).reshape(2, -1)
        for first, second in pairs[:, ~np.isin(pairs, self._schedule.dead_sites).any(axis=0)].T.tolist():
            self._circuit.cz(first, second)

    def _adaptive_turn(self, layer: SweepLayer, position: int, sign: Parity) -> None:
        site, usual = int(layer.sites[position]), float(layer.angles[position])
        axis, sense = ROTATIONS[ACTIONS[layer.actions[position]]]
        when, other = layer.switches.get(site, (FALSE, usual))

        def signed(angle: float) -> None:
            turns = (partial(self._turn, axis, site, value) for value in (-sense * angle, sense * angle))
            self._branch(FALSE if angle.is_integer() else sign, *turns)

        self._branch(self._condition(when), partial(signed, other), partial(signed, usual))

    def _turn(self, axis: str, site: int, angle: float) -> None:
        """A Clifford angle gets a gate's name, so that a stabilizer simulator takes it."""
        if (2 * angle).is_integer():
            gate = cliffords.QUARTER_TURN_GATES[axis][int(2 * angle) % 4]
            getattr(self._circuit, {"I": "id", "SQRT_X_DAG": "sxdg", **_GENERATORS}[gate])(site)
        else:
            getattr(self._circuit, f"r{axis.lower()}")(math.pi * angle, site)

    def _branch(self, value: Parity, if_1: Callable[[], object], if_0: Callable[[], object] | None = None) -> None:
        if not value.variables:
            (if_1 if value.flip else if_0 or (lambda: None))()
            return
        with self._circuit.if_test(self._logic.expression(value)) as otherwise:
            if_1()
        if if_0:
            with otherwise:
                if_0()
