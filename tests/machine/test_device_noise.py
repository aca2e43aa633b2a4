"""A device's times, error rates and coherence."""

import json
import math
import re
from importlib import resources

import pytest
import sinter
import stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import PTM
from qiskit_aer.noise import thermal_relaxation_error

import mbqc_lattice
from mbqc_lattice import InputError, noise
from mbqc_lattice.machine.devices import DEVICE_NAMES
from mbqc_lattice.machine.timing import Coherence
from tests.conftest import EXAMPLES, SAMPLES
from tests.helpers.oracles import assert_same_source, outside_counts

TIMES = {"prepare": "3 us", "local": "20ns", "pulse": "0.5 µs", "measure": "0.5 ms", "feed-forward": 1e-4}
SECONDS = {"prepare": 3e-6, "local": 2e-8, "horizontal-pulse": 5e-7, "vertical-pulse": 5e-7, "measure": 5e-4}
GHZ, TOFFOLI = EXAMPLES / "ghz.qasm", EXAMPLES / "toffoli.qasm"


@pytest.mark.parametrize("protocol", ["wheel", "paper", "verified", "surface"])
def test_a_clifford_schedule_takes_the_sum_of_its_layers(protocol, tmp_path):
    schedule = mbqc_lattice.compile(GHZ, protocol=protocol, device={"times": TIMES | {"feed-forward": 0}})
    assert schedule.stats["seconds"] == pytest.approx(sum(SECONDS[layer.kind] for layer in schedule.layers()))
    schedule.save(tmp_path / "s.json")
    assert mbqc_lattice.load(tmp_path / "s.json").stats == schedule.stats
    plain = mbqc_lattice.compile(GHZ, protocol=protocol).stats
    assert "seconds" not in plain and plain | {"seconds": schedule.stats["seconds"]} == schedule.stats


def test_each_round_of_angles_waits_for_the_feed_forward():
    for source, waits in ((GHZ, 0), (TOFFOLI, 2)):
        schedule = mbqc_lattice.compile(source, device={"times": TIMES})
        layers = list(schedule.layers())
        assert sum(any(op.angle is not None for op in layer.operations) for layer in layers) == waits
        assert schedule.stats["seconds"] == pytest.approx(sum(SECONDS[layer.kind] for layer in layers) + waits * 1e-4)


@pytest.mark.parametrize(("t1", "t2"), [(5.0, 3.0), (5.0, 10.0), (math.inf, 2.0)])
def test_decay_is_aers_thermal_relaxation_twirled(t1, t2):
    x, y, z = (1 - 2 * chance for chance in Coherence(t1, t2).flip_chances(0.7))
    wanted = PTM(thermal_relaxation_error(t1, t2, 0.7).to_quantumchannel()).data.diagonal().real
    assert [y * z, x * z, x * y] == pytest.approx(wanted[1:])


def test_a_resting_qubit_dephases_for_as_long_as_the_run_takes(tmp_path):
    circuit = QuantumCircuit(3)
    circuit.h(range(3))
    for _ in range(3):
        circuit.rzz(0.4, 1, 2)
        circuit.rx(0.3, [1, 2])
    device = {"times": TIMES, "coherence": {"t2": "10 ms"}}
    schedule = mbqc_lattice.compile(circuit, code="none", optimize=False, device=device)
    mbqc_lattice.export(schedule, tmp_path / "s.stim", device=device)
    ((x, y),) = schedule.stats["outputs"][0]
    site, text = str(y * schedule.stats["width"] + x), (tmp_path / "s.stim").read_text()
    chances = [float(p) for p, sites in re.findall(r"Z_ERROR\((.*)\) (.*)", text) if site in sites.split()]
    resting = schedule.stats["seconds"] - SECONDS["prepare"]
    assert math.prod(1 - 2 * chance for chance in chances) == pytest.approx(math.exp(-resting / 0.01), rel=1e-4)
    assert "X_ERROR" not in text


def test_only_live_sites_with_no_partner_suffer_unpaired():
    live, seen, paired = set(), 0, set()
    for gate in mbqc_lattice.to_stim(mbqc_lattice.compile(GHZ, protocol="paper"), "unpaired=0.01"):
        sites = {target.value for target in gate.targets_copy() if target.is_qubit_target}
        if gate.name == "RX":
            live |= sites
        elif gate.name in ("R", "M", "MX", "MY"):
            live -= sites
        elif gate.name == "CZ" and not gate.targets_copy()[0].is_measurement_record_target:
            paired = sites
        elif gate.name == "DEPOLARIZE1":
            assert sites == live - paired
            seen += 1
    assert seen > 5


@pytest.mark.parametrize("name", DEVICE_NAMES)
def test_a_named_device_gives_stim_and_run_the_same_noise(name, tmp_path):
    schedule = mbqc_lattice.compile(GHZ, code="none", device=name)
    mbqc_lattice.export(schedule, tmp_path / "s.stim", device=name)
    ours = mbqc_lattice.run(schedule, 40_000, seed=1, device=name)
    assert len(ours) > 2 and schedule.stats["seconds"] > 0
    assert_same_source(ours, outside_counts((tmp_path / "s.stim").read_text(), 40_000))


@pytest.mark.parametrize("name", DEVICE_NAMES)
def test_every_figure_of_a_named_device_has_a_source(name):
    value = json.loads(resources.files("mbqc_lattice.machine").joinpath(f"devices/{name}.json").read_text("utf-8"))
    figures = {f"{table}.{key}" for table in ("times", "rates", "coherence") for key in value[table]}
    assert set(value["sources"]) == figures and all(value["sources"].values())


def test_patches_with_t_gates_feel_the_feed_forward():
    circuit = QuantumCircuit(1)
    circuit.h(0)
    circuit.t(0)
    schedule = mbqc_lattice.compile(circuit, protocol="surface")
    devices = ({"times": TIMES | {"feed-forward": wait}, "coherence": {"t2": "1 s"}} for wait in (0, "50 ms"))
    quick, slow = (noise.estimate(None, 1500, schedule, device=device, seed=1, workers=1) for device in devices)
    assert quick["interval"][1] < slow["interval"][0]


def test_rates_that_are_given_replace_the_devices():
    schedule = mbqc_lattice.compile(GHZ)

    def circuit(spec=None, **device):
        return mbqc_lattice.to_stim(schedule, spec, device=device or None)

    assert (
        circuit("circuit=1e-3", like="rydberg-array") == circuit("circuit=1e-3") == circuit(rates={"circuit": "0.1%"})
    )
    assert circuit("bond=0.1", like="superconducting") == circuit(like="superconducting", rates={"bond": 0.1})
    assert circuit("idle=0.1", times=TIMES, coherence={"t1": 1}) == circuit("idle=0.1")
    assert isinstance(circuit(like="optical-lattice"), stim.Circuit) and circuit(like="optical-lattice") != circuit()


def test_commands_take_their_noise_from_a_device(cli, tmp_path):
    assert "a run takes" in cli("compile", GHZ, "-o", "s.json", "--device", "Rydberg_Array").out
    found = json.loads(cli("noise", "s.json", "--device", "rydberg-array", "--faults", "--shots", 2000, "--json").out)
    assert found["errors"] and {"bond", "idle"} <= set(found["single_faults"]["by_kind"])
    for device in ("rydberg-array", "superconducting", "rydberg-array"):
        assert cli("scan", "--device", device, "--rate", "bond=0,1e-3", "--shots", 500, "-o", "s.csv").status == 0
    rows = sinter.read_stats_from_csv_files(tmp_path / "s.csv")
    assert [row.shots for row in rows] == [500] * 8
    assert cli("scan", "--device", "optical-lattice", "--shots", 100, "-o", "t.csv").out.startswith(
        "wheel, five-qubit: "
    )
    assert cli("noise", "s.json").status == cli("scan", "-o", "u.csv").status == 2
    assert "gives no noise" in cli("run", "s.json", "--device", SAMPLES / "device-v1.json").err
    assert "rydberg-array, superconducting" in cli("run", "s.json", "--device", "ions").err


def test_a_saved_device_of_version_2_still_opens():
    stats = mbqc_lattice.compile(GHZ, device=SAMPLES / "device-v2.json").stats
    assert (stats["width"], stats["seconds"] > 1e-3) == (30, True)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"times": TIMES | {"measure": "-5 us"}}, "times.measure: a time cannot be negative"),
        ({"times": TIMES | {"measure": -1}}, "times.measure: a time cannot be negative"),
        ({"times": TIMES | {"mesure": 1}}, "times.mesure: unknown key"),
        ({"times": TIMES | {"pulse": "5 weeks"}}, 'times.pulse: the unit "weeks" is unknown'),
        ({"times": TIMES | {"pulse": "5 Ms"}}, 'times.pulse: the unit "Ms" is unknown'),
        ({"times": TIMES | {"pulse": "5"}}, "times.pulse: the unit is missing"),
        ({"times": TIMES | {"pulse": "0,5 ms"}}, "times.pulse: .* decimal point"),
        ({"times": TIMES | {"pulse": "1e999 s"}}, "times.pulse: .* not a number"),
        ({"times": TIMES | {"pulse": True}}, "times.pulse: expected a number"),
        ({"times": {"prepare": 1, "local": 1, "measure": 1}}, 'times: the key "pulse" is missing'),
        ({"rates": {"bond": -1e-3}}, "rates.bond: a rate cannot be negative"),
        ({"rates": {"bond": "120%"}}, "rates.bond: a rate cannot be more than 1"),
        ({"rates": {"bond": "3 ppm"}}, 'rates.bond: the unit "ppm" is unknown'),
        ({"rates": {"bonds": 0.1}}, "rates.bonds: unknown key"),
        ({"rate": {"bond": 0.1}}, "rate: unknown key"),
        ({"coherence": {"T2": 1}}, "coherence.T2: unknown key"),
        ({"coherence": {"t2": 0}}, "coherence.t2: a coherence time must be above 0"),
        ({"coherence": {"t1": 1, "t2": 3}}, "coherence.t2: T2 cannot be more than twice T1"),
        ({"sources": {"rates.gate": "a guess"}}, "sources.rates.gate: this file has no such figure"),
        ({"like": "ions"}, 'like: "ions" is not one of'),
    ],
)
def test_a_bad_figure_is_named_with_its_line(change, cause, write):
    with pytest.raises(InputError, match=cause) as caught:
        mbqc_lattice.compile(GHZ, device=write("d.json", json.dumps({"times": TIMES} | change, indent=1)))
    assert caught.value.line > 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"rates": {"bond": 0.1, "bond": 0.2}}', '"bond" is given twice'),
        ('{"rates": {"bond": 0.1}, "rates": {"gate": 0.2}}', '"rates" is given twice'),
        ('{"rates": {"bond": NaN}}', "rates.bond: expected a finite number"),
        ('{"coherence": {"t1": 1}}', 'need the "times"'),
        ('{"rates": {"bond": 0.1}, "dead": [[1, 1]]}', 'the key "width" is missing'),
        ("{}", 'the key "width" is missing'),
    ],
)
def test_a_device_that_could_be_misread_is_refused(text, cause, write):
    with pytest.raises(InputError, match=cause):
        mbqc_lattice.compile(GHZ, device=write("d.json", text))
