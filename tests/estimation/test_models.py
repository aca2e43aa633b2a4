"""Each model against direct sampling. Every fitted constant matters to one of these figures or to its range."""

import math

import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit

import mbqc_lattice
from mbqc_lattice import noise
from mbqc_lattice.estimation import rotation_model
from mbqc_lattice.estimation.block_model import block_errors
from mbqc_lattice.estimation.counting import count_steps
from mbqc_lattice.estimation.patch_model import PatchModel
from mbqc_lattice.estimation.ranges import Ranged, total
from mbqc_lattice.estimation.sampling import sample
from mbqc_lattice.estimation.sensitivity import Sensitivity, sensitivity_of
from mbqc_lattice.estimation.step_rates import errors_in, step_rate
from mbqc_lattice.estimation.surgery_steps import READOUT, probe_of
from mbqc_lattice.machine.layers import PULSES
from mbqc_lattice.machine.noise import parse_noise
from mbqc_lattice.protocols.interface import Encoding
from mbqc_lattice.protocols.table import protocol_named
from mbqc_lattice.verification.tiled.extraction import logical_program
from tests.conftest import EXAMPLES

GHZ = stim.Circuit("H 0\nCX 0 1 1 2\nM 0 1 2")


def sensitivity(source):
    return sensitivity_of(logical_program(mbqc_lattice.compile(source, "none")), np.random.default_rng(1))


def rotation_on_patch(angle):
    circuit = QuantumCircuit(1)
    circuit.h(0)
    circuit.rz(angle, 0)
    return mbqc_lattice.compile(circuit, protocol="surface", distance=3)


def assert_agrees(modelled, sampled, widths):
    """The range must hold the sample, and be neither so narrow as to be lucky nor so wide as to say nothing."""
    assert 0.5 < modelled.value / sampled < 2
    assert modelled.low < sampled < modelled.high
    assert widths[0] < modelled.high / modelled.low < widths[1]


@pytest.mark.parametrize(
    ("source", "options", "spec"),
    [
        ("toffoli", {"code": "none"}, "circuit=3e-5"),
        ("toffoli", {"code": "none"}, "storage=0.005,loss=0.005"),
        ("teleport", {}, "circuit=3e-5"),
        ("teleport", {}, "storage=0.001,loss=0.01"),
        ("ghz", {}, "gate=0.003"),  # only pairs of these do harm
        ("ghz", {"objective": "time"}, "gate=3e-4"),  # but on a crossbar one does
        ("phase_estimation", {"objective": "time"}, "circuit=3e-5"),
        ("ghz", {"protocol": "verified"}, "circuit=3e-5"),
        ("ghz", {"protocol": "verified"}, "circuit=3e-6,loss=0.01"),  # most failures are a fault and a loss
        ("teleport", {"protocol": "verified"}, "circuit=3e-6"),  # its one rotation is most of the failures
    ],
    ids=str,
)
def test_counting_faults(source, options, spec):
    source = EXAMPLES / f"{source}.qasm"
    schedule, shares = mbqc_lattice.compile(source, **options), sensitivity(source)
    protocol = protocol_named(options.get("protocol"), Encoding(options.get("code")))
    errors = block_errors(schedule, protocol, parse_noise(spec), shares)
    direct = noise.estimate(spec, 300_000, schedule, errors=150, seed=1, workers=1)["rate"]
    # With gate faults alone, the range spans the harm of pairs and that of single faults.
    assert_agrees(total(errors).through(shares.failure), direct, (2, math.inf if "gate" in spec else 6))


@pytest.mark.parametrize(("distance", "scale", "widths"), [(7, 1, (2, 5)), (5, 0.5, (1.6, 3))])
def test_a_step_is_followed_to_a_larger_distance_and_to_weaker_noise(distance, scale, widths):
    given = parse_noise("storage=0.06")
    found = sample(probe_of(READOUT, distance).schedule, given.scaled(scale), 60, 10**5, np.random.default_rng(1))
    assert_agrees(step_rate(READOUT, given, 0).errors(distance, scale), errors_in(found, READOUT).value, widths)


def test_in_weak_noise_a_large_patch_gains_more_than_the_power_law():
    rate = step_rate(READOUT, parse_noise("storage=0.06"), 0)
    by_power_law = rate.errors(9).value * 0.1**5
    assert by_power_law / 5 < rate.errors(9, 0.1).value < by_power_law / 1.5
    assert by_power_law < rate.errors(9, 0.1).high


def test_a_program_on_patches_is_the_sum_of_its_steps():
    schedule, shares = mbqc_lattice.compile(GHZ, protocol="surface", distance=3), sensitivity(GHZ)
    model = PatchModel(count_steps(schedule), parse_noise("storage=0.06"), shares, 0)
    direct = noise.estimate("storage=0.06", 2000, schedule, seed=1, workers=1)["rate"]
    assert_agrees(total(model.errors(3)).through(shares.failure), direct, (2.5, 8))

    # A sample of the whole program that contradicts the model widens the later ranges, and leaves the figures.
    before = total(model.errors(7))
    model.allow_for(3, Ranged.within(direct / 20, 1.1))
    after = total(model.errors(7))
    assert (after.value, after.high) == (before.value, before.high) and after.low < before.low / 5


def test_the_steps_are_counted():
    ghz = count_steps(mbqc_lattice.compile(GHZ, protocol="surface", distance=3))
    assert (ghz.readouts, ghz.merges, ghz.turns) == (3, 4, 0) and ghz.rests > 0 and ghz.bus_cells >= ghz.merges
    t_gate, angle = count_steps(rotation_on_patch(math.pi / 4)), count_steps(rotation_on_patch(0.3))
    assert (t_gate.magic_states, t_gate.angles, t_gate.turns, t_gate.injections.total()) == (1, 0, 1, 1)
    assert (angle.magic_states, angle.angles, angle.readouts) == (0, 1, 0) and angle.pauses


def test_a_patch_beside_an_injection_waits_through_its_pulses():
    circuit = QuantumCircuit(1)
    for _ in range(2):
        circuit.h(0)
        circuit.t(0)
    counts = count_steps(mbqc_lattice.compile(circuit, protocol="surface", distance=3))
    assert any(injection.bystanders for injection in counts.injections)
    assert max(sum(kind in PULSES for kind in pause.layers) for pause in counts.pauses) == 3


def test_an_angle_on_a_patch():
    spec = "circuit=1e-4,storage=5e-4,unpaired=5e-4"
    direct = noise.estimate(spec, 10_000, rotation_on_patch(0.3), seed=1, workers=1)["rate"]
    assert_agrees(rotation_model.errors_of_angle(parse_noise(spec)), direct, (1.5, 3))


def test_a_magic_state():
    given = parse_noise("circuit=1e-3")
    direct = noise.estimate("circuit=1e-3", 500, rotation_on_patch(math.pi / 4), seed=1, workers=1)
    assert rotation_model.attempts_at_magic_state(given) == pytest.approx(1 / direct["acceptance"], rel=0.25)
    # This takes too long to sample here. `python -m benchmarks.surface rotations --distances 7` measures it.
    assert_agrees(rotation_model.errors_of_magic_state(given), 2.5e-3, (2, 5))
    # In weak noise, what is left is the few single faults that trip no detector.
    assert 0.3e-6 < rotation_model.errors_of_magic_state(parse_noise("circuit=1e-6")).value < 0.7e-6


def test_only_errors_that_can_show_count():
    assert sensitivity(stim.Circuit("H 0 1\nM 0 1")).in_readouts.value == 0
    flipped = sensitivity(stim.Circuit("X 0\nM 0"))
    assert (flipped.in_gates.value, flipped.in_readouts.value) == (pytest.approx(2 / 3, abs=0.02), 1)
    assert flipped.ceiling == 0.5


def test_failure_saturates_at_the_ceiling():
    shares = Sensitivity(*[Ranged.within(1.0)] * 3, ceiling=0.75)
    assert [shares.failure(errors) for errors in (1e-6, 100)] == pytest.approx([1e-6, 0.75], rel=1e-3)
    assert shares.errors(shares.failure(0.8)) == pytest.approx(0.8)


def test_independent_ranges_add_in_quadrature_and_a_sum_keeps_both_ends():
    assert Ranged.within(2, math.exp(3)).times(Ranged.within(5, math.exp(4))) == pytest.approx(
        Ranged.within(10, math.exp(5))
    )
    assert Ranged(0, 0, 0.1).times(Ranged.within(2, 3)) == pytest.approx((0, 0, 0.6))
    assert total([Ranged(2, 1, 4), Ranged(1, 0, 3)]) == (3, 1, 7)
