"""Schedules that no protocol makes, written with the builder alone. Everything else must take them as they are."""

import json
import math
from dataclasses import replace

import pytest
import stim
from qiskit import QuantumCircuit

import mbqc_lattice
from mbqc_lattice import InputError, noise
from mbqc_lattice.codes.grid_code import GridCode
from mbqc_lattice.codes.stabilizer import UNENCODED, StabilizerCode
from mbqc_lattice.frontends.dispatch import read_program
from mbqc_lattice.machine.layers import HORIZONTAL, VERTICAL
from mbqc_lattice.program.classical import Parity
from mbqc_lattice.schedule.builder import ONE, SweepBuilder, TileBuilder
from mbqc_lattice.schedule.control import If, Measure, Until
from mbqc_lattice.schedule.interface import RowInterface, block_row, carried_row
from mbqc_lattice.schedule.schedule import Schedule
from mbqc_lattice.schedule.stored import MATCHING
from mbqc_lattice.schedule.tile import CARRIED, TileDecoder
from tests.helpers.controller import Controller


def schedule_of(source, size, code, kinds, tiles, sweeps, **fields):
    program = read_program(stim.Circuit(source))
    rows = tuple(range(program.interface.wires))
    finished = tuple(sweep.finish() for sweep in sweeps)
    return Schedule(
        "by hand", *size, (), code, kinds, tuple(tiles), finished, (), program.interface, program, rows, **fields
    )


def sweep_of(*placements, measures=(), ifs=(), until=None):
    """A placement is a tile, its corner, and its row."""
    sweep = SweepBuilder()
    for tile, (x, y), row in placements:
        sweep.place(tile, x, y, row=row)
    sweep.measures, sweep.ifs, sweep.until = list(measures), list(ifs), until
    return sweep


def controller(schedule, tmp_path, seed):
    mbqc_lattice.export(schedule, tmp_path / "layers.jsonl")
    return Controller([json.loads(line) for line in (tmp_path / "layers.jsonl").read_text().splitlines()], seed)


# The rotated surface code of distance 3 is a diamond on this lattice. A check has Z across, and X above and below.
#
#     . . . . . . .
#     . . c o . . .        o   data
#     . . o c o c .        c   a check
#     . o c o c o .
#     . c o c o . .
#     . . . o c . .
DATA = {(3 + i - j, 1 + i + j) for i in range(3) for j in range(3)}
CHECKS = [(3, 2), (2, 3), (4, 3), (3, 4), (2, 1), (5, 2), (1, 4), (4, 5)]
STEPS = {(-1, 0): "Z", (1, 0): "Z", (0, -1): "X", (0, 1): "X"}
SUPPORT = {
    (x, y): {(x + dx, y + dy): p for (dx, dy), p in STEPS.items() if (x + dx, y + dy) in DATA} for x, y in CHECKS
}
LOGICAL_X, LOGICAL_Z = {(3, 1): "X", (2, 2): "Z", (1, 3): "X"}, {(3, 1): "Z", (4, 2): "X", (5, 3): "Z"}
ROTATED = GridCode.of("rotated-3", 3, SUPPORT, LOGICAL_X, LOGICAL_Z)
ROUNDS = 3
# Each colour of checks has its own two pulses. The data gets a Hadamard after each pulse.
HALF_ROUND = ("prepare", HORIZONTAL, "local", VERTICAL, "local", "measure")
PATCH_LAYERS = (*HALF_ROUND * 2 * ROUNDS, "measure", "prepare")
# The bases in which the data is in logical |0>: the checks that are made of them are then known too.
BASES = {(x, y): "Z" if x % 2 else "X" for x, y in DATA}


def rotated_patch(enters=False, leaves=False, code=ROTATED):
    tile, known = TileBuilder(), [check for check in CHECKS if SUPPORT[check].items() <= BASES.items()]
    values = {check: [] if enters else [(CARRIED, check)] for check in (known if enters else CHECKS)}
    if enters:
        tile.add(0, "PLUS", [site for site in DATA if BASES[site] == "X"])
    for half in range(2 * ROUNDS):
        start, checks = half * len(HALF_ROUND), [check for check in CHECKS if check[0] % 2 == half % 2]
        tile.add(start, "ZERO", CHECKS)
        tile.add(start, "PLUS", checks)
        tile.pulses |= {start + 1, start + 3}
        tile.add(start + 2, "H", DATA)
        tile.add(start + 4, "H", DATA)
        tile.add(start + 5, "MX", checks)
        for check in checks:
            if check in values:
                tile.detect(start + 5, check, [*values[check], (start + 5, check)])
            values[check] = [(start + 5, check)]
    read = len(PATCH_LAYERS) - 2
    tile.add(read + 1, "ZERO", [*CHECKS, *(DATA if leaves else ())])
    if leaves:
        for site, basis in BASES.items():
            tile.add(read, f"M{basis}", [site])
        for check in known:
            tile.detect(read, check, [*values[check], *((read, site) for site in SUPPORT[check])])
        tile.signals["result"] = frozenset({"in_x", *((read, site) for site in LOGICAL_Z)})
    else:
        for check in CHECKS:
            tile.carry(check, values[check])
        tile.signals |= {"out_x": frozenset({"in_x"}), "out_z": frozenset({"in_z"})}
    return tile.tile("rotated", **carried_row(code, "I" if enters else None, leaves))


def rotated_memory(code=ROTATED):
    tiles = [rotated_patch(enters=True, code=code), rotated_patch(code=code), rotated_patch(leaves=True, code=code)]
    sweeps = [sweep_of((tile, (0, 0), 0)) for tile in range(3)]
    sweeps[2].measures.append(Measure.readout(0, 0))
    return schedule_of("M 0", (7, 7), code, PATCH_LAYERS, tiles, sweeps, decoder=MATCHING)


def test_a_rotated_patch_verifies_runs_with_noise_and_is_drawn(tmp_path):
    rotated_memory().save(path := tmp_path / "rotated.json")
    report = mbqc_lattice.verify(path, faults=True)
    assert report.ok and report.checks[-1].claim == "the circuit distance is 3", report
    assert mbqc_lattice.run(path, 20, seed=1) == {"0": 20}
    low, high = (noise.estimate(f"circuit={rate}", 20_000, path, seed=1, workers=1)["rate"] for rate in (5e-4, 2e-3))
    assert 0 < 8 * low < high < 0.2  # a second-order failure
    assert len(mbqc_lattice.to_stim(mbqc_lattice.load(path), noise="circuit=1e-3").shortest_graphlike_error()) == 3
    for name, view in (("steps.svg", None), ("sweep.svg", "sweep"), ("layers.svg", "layers"), ("page.html", None)):
        mbqc_lattice.draw(path, tmp_path / name, view=view)
        assert (tmp_path / name).stat().st_size > 5000


def test_a_rotated_patch_that_stays_is_exported_in_its_code_space():
    memory = rotated_memory()
    source = read_program(stim.Circuit("I 0"))
    schedule = replace(memory, sweeps=memory.sweeps[:2], source=source, interface=source.interface)
    assert mbqc_lattice.verify(schedule, [*ROTATED.stabilizers, *ROTATED.logical_z]).ok
    for seed in range(4):
        state = stim.TableauSimulator(seed=seed)
        state.do(mbqc_lattice.to_stim(schedule))
        for paulis in (*SUPPORT.values(), LOGICAL_Z):
            operator = stim.PauliString("*".join(f"{pauli}{7 * y + x}" for (x, y), pauli in paulis.items()))
            assert state.peek_observable_expectation(operator) == 1


@pytest.mark.parametrize(
    ("checks", "logical_x", "cause"),
    [
        (SUPPORT, {(3, 1): "X"}, "and logical X anticommute"),
        (SUPPORT, LOGICAL_Z, "logical X and logical Z commute"),
        (SUPPORT | {(2, 1): SUPPORT[5, 2]}, LOGICAL_X, "7 are independent"),
    ],
)
def test_an_interface_that_is_no_code_fails(checks, logical_x, cause):
    report = mbqc_lattice.verify(rotated_memory(GridCode.of("wrong", 3, checks, logical_x, LOGICAL_Z)))
    assert report.status == "failed" and cause in report.checks[0].claim


LAYERS = ("prepare", "local", HORIZONTAL, "local", "measure", "prepare")
HERE, PAIR = [(0, 0)], [(0, 0), (1, 0)]
# A graph state's stabilizer, on two sites. It corrects nothing, and so needs no table.
PAIR_CODE = StabilizerCode("pair", ("ZX",), ("XZ",), ("ZI",))


def bare(gate="I", enters=False, read=None):
    """One site, with its frame carried through a gate."""
    tile, tableau = TileBuilder(), stim.Tableau.from_named_gate(gate)
    if enters:
        tile.add(0, "PLUS", HERE)
    tile.add(1, gate, HERE)
    images = {"in_x0": tableau.x_output(0), "in_z0": tableau.z_output(0)}
    frame = {
        part: frozenset(name for name, image in images.items() if image[0] in codes)
        for part, codes in (("x", (1, 2)), ("z", (2, 3)))
    }
    if read:
        tile.add(4, f"M{read}", HERE)
        tile.add(5, "ZERO", HERE)
        tile.signals["result"] = frame["x" if read == "Z" else "z"] | {(4, HERE[0])}
    else:
        tile.signals |= {f"out_{part}0": terms for part, terms in frame.items()}
    return tile.tile(gate, **block_row(UNENCODED, HERE, () if read else HERE, enters))


def encoding_in_a_pair(code=PAIR_CODE):
    tile = TileBuilder()
    tile.add(0, "PLUS", PAIR[1:])
    tile.pulses.add(2)
    tile.signals |= {"out_x0": frozenset({"in_x0"}), "out_z0": frozenset({"in_z0"}), "out_z1": frozenset({"in_x0"})}
    return tile.tile("encode", takes=RowInterface(UNENCODED, tuple(HERE)), gives=RowInterface(code, tuple(PAIR)))


def test_rows_may_end_in_different_codes(tmp_path):
    sweeps = [sweep_of((0, (0, 0), 0), (0, (0, 2), 1)), sweep_of((1, (0, 0), 0))]
    schedule = schedule_of("H 0 1", (2, 3), UNENCODED, LAYERS, [bare(enters=True), encoding_in_a_pair()], sweeps)
    schedule.save(path := tmp_path / "mixed.json")
    assert mbqc_lattice.verify(path).ok and mbqc_lattice.verify(path, ["XZI", "ZXI", "IIX"]).ok
    assert not mbqc_lattice.verify(path, ["XII"]).ok
    assert [code["logical_x"] for code in mbqc_lattice.load(path).stats["output_codes"]] == ["XZ", "X"]
    assert 0.05 < noise.estimate("storage=0.1", 2000, path, seed=1, workers=1)["rate"] < 0.2
    wrong = encoding_in_a_pair(StabilizerCode("other", ("XZ",), ("ZX",), ("IZ",)))
    assert mbqc_lattice.verify(replace(schedule, tiles=(schedule.tiles[0], wrong))).status == "failed"


def test_a_row_must_be_read_in_the_code_that_it_was_stored_in():
    other = StabilizerCode("other", ("XZ",), ("ZX",), ("IZ",))
    waiting = TileBuilder().tile("wait", **block_row(other, PAIR, PAIR, enters=False))
    sweeps = [sweep_of((tile, (0, 0), 0)) for tile in range(3)]
    schedule = schedule_of("H 0", (2, 1), UNENCODED, LAYERS, [bare(enters=True), encoding_in_a_pair(), waiting], sweeps)
    assert "is stored in the code 'pair', and is read in 'other'" in mbqc_lattice.verify(schedule).checks[0].claim


def test_a_condition_may_change_the_tiles_of_a_run_of_sweeps(tmp_path):
    """If qubit 0 reads 1, qubit 1 gets an S in each of two sweeps. So the two bits agree."""
    tiles = [bare(enters=True), bare(read="Z"), bare(), bare("S"), bare(read="X")]
    with_s = If(Parity.of(0), tiles=((0, 3),))
    sweeps = [
        sweep_of((0, (0, 0), 0), (0, (2, 0), 1)),
        sweep_of((1, (0, 0), 0), measures=[Measure.readout(0, 0)]),
        *(sweep_of((2, (2, 0), 1), ifs=[with_s]) for _ in range(2)),
        sweep_of((4, (2, 0), 1), measures=[Measure.readout(1, 1)]),
    ]
    source = "H 0 1\nM 0\nCZ rec[-1] 1\nMX 1"
    schedule_of(source, (3, 1), UNENCODED, LAYERS, tiles, sweeps).save(path := tmp_path / "if.json")
    assert mbqc_lattice.verify(path).ok and set(mbqc_lattice.run(path, 50, seed=1)) == {"00", "11"}
    assert {controller(path, tmp_path, seed).run() for seed in range(8)} == {"00", "11"}
    assert not mbqc_lattice.verify(schedule_of(source, (3, 1), UNENCODED, LAYERS, tiles, [*sweeps[:3], sweeps[4]])).ok
    with pytest.raises(InputError, match="noise is not simulated"):
        mbqc_lattice.run(path, 5, noise="circuit=1e-3")


def test_a_run_of_sweeps_may_repeat_until_a_decoded_bit_is_1(tmp_path):
    sweeps = [
        sweep_of((0, (0, 0), 0)),
        sweep_of((1, (0, 0), 0), measures=[Measure.readout(0, 0)], until=Until(back=1, when=Parity.of(0))),
    ]
    tiles = [bare(enters=True), bare(read="Z")]
    schedule_of("X 0\nM 0", (1, 1), UNENCODED, LAYERS, tiles, sweeps).save(path := tmp_path / "until.json")
    controllers = [controller(path, tmp_path, seed) for seed in range(8)]
    assert {one.run() for one in controllers} == {"1"} and any(one.retries for one in controllers)
    assert mbqc_lattice.verify(path).ok and mbqc_lattice.run(path, 50, seed=1) == {"1": 50}
    assert mbqc_lattice.verify(path, stim.Circuit("H 0\nM 0")).status == "failed"  # what one round does
    with pytest.raises(InputError, match="repeat until a decoded bit"):
        mbqc_lattice.export(path, tmp_path / "logic.pattern")


def coin_loop(source, coin="Z", when=Parity.of(0)):  # noqa: B008
    """Qubit 1 gets a Z in each round of a loop that tosses qubit 0. An even number of rounds has the chance 1/3."""
    tiles = [bare(enters=True), bare(read=coin), bare("S"), bare(read="X")]
    sweeps = [
        sweep_of((0, (2, 0), 1)),
        sweep_of((0, (0, 0), 0), (2, (2, 0), 1)),
        sweep_of((1, (0, 0), 0), (2, (2, 0), 1), measures=[Measure.readout(0, 0)], until=Until(back=1, when=when)),
        sweep_of((3, (2, 0), 1), measures=[Measure.readout(1, 1)]),
    ]
    return schedule_of(source, (3, 1), UNENCODED, LAYERS, tiles, sweeps)


def test_an_older_row_takes_part_in_every_round(tmp_path):
    schedule = coin_loop("X 0\nM 0\nH 1\nM 1")
    counts = mbqc_lattice.run(schedule, 3000, seed=1)
    assert counts.keys() == {"01", "11"} and counts["01"] == pytest.approx(1000, abs=100)
    assert sum(controller(schedule, tmp_path, seed).run() == "01" for seed in range(90)) == pytest.approx(30, abs=13)
    circuit = QuantumCircuit(2, 2)
    circuit.x(0)
    circuit.ry(2 * math.acos(math.sqrt(1 / 3)), 1)
    circuit.measure([0, 1], [0, 1])
    assert mbqc_lattice.verify(schedule, circuit).ok and mbqc_lattice.verify(schedule).status == "failed"


def test_a_loop_that_cannot_end_is_not_verified_or_run():
    endless = coin_loop("X 0 1\nM 0 1", coin="X")
    assert mbqc_lattice.verify(endless).status == "undecided"
    with pytest.raises(InputError, match="repeated 1,000 times"):
        mbqc_lattice.run(endless, 5)
    too_early = mbqc_lattice.verify(coin_loop("X 0 1\nM 0 1", when=Parity.of(1)))
    assert too_early.status == "failed" and "needed before" in too_early.checks[0].claim


def test_a_patch_may_be_made_again_until_it_reads_0():
    memory = rotated_memory()
    for condition, status in ((~Parity.of(0), "verified"), (Parity.of(0), "undecided")):
        last = replace(memory.sweeps[2], until=Until(back=2, when=condition))
        assert mbqc_lattice.verify(replace(memory, sweeps=(*memory.sweeps[:2], last))).status == status


@pytest.mark.parametrize(("older_tile", "status"), [(2, "verified"), (3, "undecided")])
def test_a_run_may_repeat_on_its_checks_while_older_rows_wait(older_tile, status):
    checking = TileBuilder()
    checking.add(4, "MZ", HERE)
    checking.add(5, "ZERO", HERE)
    checking.checks.append(checking.name(frozenset({(4, HERE[0])})))
    tiles = [bare(enters=True), checking.tile("check"), bare(), bare("SQRT_X")]
    sweeps = [
        sweep_of((0, (0, 0), 0)),
        sweep_of((0, (2, 0), 1), (older_tile, (0, 0), 0)),
        sweep_of((1, (4, 0), -1), until=Until(back=1)),
    ]
    schedule = schedule_of("H 0 1", (5, 1), UNENCODED, LAYERS, tiles, sweeps)
    assert mbqc_lattice.verify(schedule).status == status
    always_failing = replace(tiles[1], signals={"s0": (0, *ONE)})
    assert mbqc_lattice.verify(replace(schedule, tiles=(tiles[0], always_failing, *tiles[2:]))).status == "failed"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"pulses": (0,)}, "not a pulse"),
        ({"signals": {"out_x0": ("absent",)}}, 'no signal "absent"'),
        ({"start": None, "takes": None}, "must be taken from its sites"),
        ({"checks": ("one",)}, "nothing repeats it"),
        ({"decoder": TileDecoder((), (), {})}, "1 to 62"),
    ],
)
def test_a_schedule_is_validated_however_it_was_made(change, cause, tmp_path):
    tiles = [replace(bare(enters=True), **change)]
    schedule = schedule_of("H 0", (1, 1), UNENCODED, LAYERS, tiles, [sweep_of((0, (0, 0), 0))])
    for use in (mbqc_lattice.verify, mbqc_lattice.to_stim, lambda made: made.save(tmp_path / "s.json")):
        with pytest.raises(InputError, match=cause):
            use(schedule)
