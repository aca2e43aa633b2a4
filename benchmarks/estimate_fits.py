"""Makes again the fitted constants of `mbqc_lattice/estimation`.

    python -m benchmarks.estimate_fits rotations      # rotation_model.py
    python -m benchmarks.estimate_fits steps          # step_rates.py
    python -m benchmarks.estimate_fits patches        # patch_model.py, which rests on the two above
    python -m benchmarks.estimate_fits blocks         # block_model.py
    python -m benchmarks.estimate_fits extrapolation  # failure.py, which rests on all the others

A centre is a median over the cases, and a spread holds 95% of them. `benchmarks.estimates` judges the result on other
programs and other noise.
"""

import argparse
import math
from functools import cache, partial
from itertools import product
from pathlib import Path
from statistics import median
from unittest import mock

import numpy as np

import mbqc_lattice
from benchmarks.direct import Sampler, noise_of
from benchmarks.estimate_programs import FITTED_PROGRAMS, FITTED_RATES, fitted_noise
from benchmarks.surface import one_magic_state, one_rotation
from mbqc_lattice.estimation import block_model, patch_model, rotation_model
from mbqc_lattice.estimation.counting import count_steps
from mbqc_lattice.estimation.ranges import total
from mbqc_lattice.estimation.sensitivity import errors_behind, sensitivity_of
from mbqc_lattice.estimation.step_rates import errors_in, step_rate
from mbqc_lattice.estimation.surgery_steps import LINK, READOUT, REST, TURN, probe_of
from mbqc_lattice.protocols.interface import Encoding
from mbqc_lattice.protocols.table import protocol_named
from mbqc_lattice.simulation.models import noisy_model
from mbqc_lattice.verification.tiled.extraction import logical_program

FEWEST_FAILURES = 20
NEAR_THE_CEILING = 0.8  # a rate beyond this share of it says little about the number of errors
BLOCK_SCHEMES = {
    "no code": {"code": "none"},
    "wheel": {},
    "wheel, time": {"objective": "time"},
    "verified": {"protocol": "verified"},
}
BLOCK_NOISE = [*fitted_noise(0.02), "loss=0.02", "storage=0.003,loss=0.003", "circuit=3e-6,loss=0.005"]


def report(name, value, cases=None):
    print(f"{name} = {value:.3g}" + (f"  # from {len(cases)} cases" if cases else ""), flush=True)


def report_weights(name, weights):
    print(name, "=", {kind: float(f"{weight:.3g}") for kind, weight in weights.items() if weight}, flush=True)


def spread(ratios, centre=1.0):
    return math.exp(np.quantile([abs(math.log(ratio / centre)) for ratio in ratios], 0.95))


@cache
def sensitivity(program):
    bare = mbqc_lattice.compile(FITTED_PROGRAMS[program], "none")
    return sensitivity_of(logical_program(bare), np.random.default_rng(1))


def sampled_errors(found, ceiling):
    """None if the sample says too little."""
    if found.failures < FEWEST_FAILURES or found.chance.value > NEAR_THE_CEILING * ceiling:
        return None
    return errors_behind(found.chance.value, ceiling)


def on_patches(source, distance):
    return mbqc_lattice.compile(source, protocol="surface", distance=distance)


def rotations(sampler):
    angle_weights(sampler)
    state_weights(sampler)


def angle_weights(sampler):
    """Each rate alone, and so small that the patches hardly fail. The spread comes from other noise and distances."""
    weights = {}
    for kind, rate in FITTED_RATES.items():
        found = sampler.counts("angle 5", on_patches(one_rotation(0.1), 5), f"{kind}={rate}*0.1", 200, 3e8)
        weights[kind] = found.chance.value / (0.1 * rate)
    report_weights("_SPOILT_ANGLE", weights)
    ratios = []
    for distance, spec in [*product([7], fitted_noise(0.5)), (9, "circuit=4e-4"), (7, "optical-lattice")]:
        found = sampler.counts(f"angle {distance}", on_patches(one_rotation(0.1), distance), spec, 80, 1e8)
        with mock.patch.object(rotation_model, "_SPOILT_ANGLE", weights):
            ratios.append(errors_behind(found.chance.value, 1) / rotation_model.errors_of_angle(noise_of(spec)).value)
    report("_ANGLE_SPREAD", spread(ratios), ratios)


def state_weights(sampler):
    """Single faults are counted exactly. Pairs are sampled where one alarm is expected in an attempt."""
    state, random = one_magic_state(7), np.random.default_rng(1)
    singles, alarms, pairs = {}, {}, {}
    for kind, rate in FITTED_RATES.items():
        singles[kind] = unseen_harm(noisy_model(state, noise_of(f"{kind}=1e-7"))) / 1e-7
        passing, _ = noisy_model(state, noise_of(f"{kind}={rate / 2}")).retry_costs(20_000, random)
        alarms[kind] = -math.log(passing) / (rate / 2)
        if alarms[kind]:
            tried = float(f"{min(1 / alarms[kind], rate):.2g}")
            found = sampler.counts("state 7", state, f"{kind}={tried}", 100, 1e8)
            explained = singles[kind] * tried + errors_in_keeping(sampler, f"{kind}={tried}")
            pairs[kind] = math.sqrt(max(0, found.chance.value - explained)) / tried
    report_weights("_SPOILT_STATE", singles)
    report_weights("_HIDDEN_PAIR", pairs)
    report_weights("_ALARMS", alarms)
    ratios = []
    for spec in ("circuit=4e-4", "circuit=1e-3", "circuit=2e-3", "optical-lattice", "gate=4e-3,bond=2e-3"):
        found = sampler.counts("state 7", state, spec, 60, 1e8)
        with mock.patch.multiple(rotation_model, _SPOILT_STATE=singles, _HIDDEN_PAIR=pairs):
            modelled = rotation_model.errors_of_magic_state(noise_of(spec)).value
        ratios.append((found.chance.value - errors_in_keeping(sampler, spec)) / modelled)
    report("_STATE_SPREAD", spread(ratios), ratios)


def errors_in_keeping(sampler, spec):
    """Those of the state's two sweeps, which the model of patches counts as rests."""
    probe = probe_of(REST, 7)
    return 2 * errors_in(sampler.counts("rest 7", probe.schedule, spec, 60, 6e7, probe.first_sweep), REST).value


def unseen_harm(model):
    """The chance of a fault in an injection that trips no detector."""
    (circuit,) = model.step_circuits(with_angle=True)
    errors = [line for line in circuit.detector_error_model(approximate_disjoint_errors=True) if line.type == "error"]
    unseen = [error for error in errors if not any(t.is_relative_detector_id() for t in error.targets_copy())]
    return sum(error.args_copy()[0] for error in unseen)


def step_errors(sampler, kind, distance, spec, scale):
    probe = probe_of(kind, distance)
    found = sampler.counts(f"{kind} {distance}", probe.schedule, f"{spec}*{scale:.4g}", 80, 6e7, probe.first_sweep)
    return errors_in(found, kind) if found.failures >= FEWEST_FAILURES else None


def blur(*samples):
    """How far the logarithm of a product or a ratio of the samples may be off, 95 times in 100."""
    return math.hypot(*(math.log(sample.high / sample.low) / 2 for sample in samples))


def true_reach(deviations, blurs):
    """Two standard deviations, less what sampling alone explains. A step's range has its own samples' error already."""
    return math.sqrt(max(0, np.mean(np.square(2 * np.array(deviations)) - np.square(blurs))))


def steps(sampler):
    """Each step is sampled at larger distances than `estimate` does, and under weaker noise."""
    weakening, gains, gain_blurs, bends, bend_blurs = 0.4, [], [], [], []
    for spec, kind in product(fitted_noise(), (REST, READOUT, LINK, TURN)):
        rate = step_rate(kind, noise_of(spec), 0)
        if not rate.has_gain:
            continue
        first_gain = math.log(rate.smallest.value / rate.next.value)
        for distance in (7, 9) if kind in (REST, READOUT) else (7,):
            if errors := step_errors(sampler, kind, distance, spec, rate.scale):
                later_steps = (distance - 5) / 2
                gains.append((first_gain, math.log(rate.next.value / errors.value) / later_steps))
                gain_blurs.append(blur(rate.next, errors) / later_steps)
        weak = [step_errors(sampler, kind, distance, spec, weakening * rate.scale) for distance in (3, 5)]
        if all(weak):
            beyond_power_law = math.log(weak[0].value / weak[1].value * weakening) - first_gain
            bends.append(beyond_power_law / (1 - weakening))
            bend_blurs.append(blur(rate.smallest, rate.next, *weak) / (1 - weakening))
    centre = median(later / first for first, later in gains)
    report("_LATER_GAIN", centre, gains)
    report("_LATER_GAIN_SPREAD", true_reach([later - centre * first for first, later in gains], gain_blurs), gains)
    report("_GAIN_IN_WEAK_NOISE", median(bends), bends)
    report("_WEAK_NOISE_SPREAD", true_reach(np.array(bends) - median(bends), bend_blurs), bends)


def patch_case(sampler, program, distance, spec):
    """The model, and the sampled errors."""
    source, shares = FITTED_PROGRAMS[program], sensitivity(program)
    found = sampler.counts(f"{program} {distance}", on_patches(source, distance), spec, 80, 3e7)
    model = patch_model.PatchModel(count_steps(on_patches(source, 3)), noise_of(spec), shares, 0)
    return model, sampled_errors(found, shares.ceiling)


def patches(sampler):
    ratios = []
    for spec, program, distance in product(fitted_noise(), FITTED_PROGRAMS, (3, 5)):
        model, sampled = patch_case(sampler, program, distance, spec)
        with mock.patch.object(patch_model, "_IN_A_PROGRAM", 1):
            errors = model.errors(distance)
        in_rotations = errors.magic_states.value + errors.angles.value
        if sampled and errors.patches.value > 2 * in_rotations:
            ratios.append((sampled - in_rotations) / errors.patches.value)
    report("_IN_A_PROGRAM", median(ratios), ratios)
    report("_PROGRAM_SPREAD", spread(ratios, median(ratios)), ratios)


def block_case(sampler, program, scheme, spec):
    """A function that gives the model's errors with its constants as they then are, and the sampled errors."""
    options, shares = BLOCK_SCHEMES[scheme], sensitivity(program)
    schedule = mbqc_lattice.compile(FITTED_PROGRAMS[program], **options)
    protocol = protocol_named(options.get("protocol"), Encoding(options.get("code")))
    found = sampler.counts(f"{program}, {scheme}", schedule, spec, 200, 2e9)
    sampled = sampled_errors(found, shares.ceiling)
    return partial(block_model.block_errors, schedule, protocol, noise_of(spec), shares), sampled


def solved(name, cases):
    """The median of the values that would make each case exact, over the cases that rest mostly on that constant."""
    values = []
    for model, sampled in cases:
        with mock.patch.object(block_model, name, 0):
            without = total(model()).value
        slope = (total(model()).value - without) / getattr(block_model, name)
        if without < sampled / 2 and slope:
            values.append((sampled - without) / slope)
    report(name, median(values), values)


def blocks(sampler):
    """Each constant is fitted with the others as they are, so a second run may move it a little."""
    cases = [block_case(sampler, *case) for case in product(FITTED_PROGRAMS, BLOCK_SCHEMES, BLOCK_NOISE)]
    cases = [(model, sampled) for model, sampled in cases if sampled]
    for name in (
        "_IN_A_PROGRAM",
        "_HARM_OF_A_PAIR",
        "_CARRIED_OVER",
        "_HARM_IN_AN_UNPROTECTED_STEP",
        "_ERROR_AND_LOSS",
    ):
        solved(name, cases)
    ratios = [sampled / total(model()).value for model, sampled in cases]
    report("_PROGRAM_SPREAD", spread(ratios), ratios)


def extrapolation(sampler):
    """The sampled errors under two strengths of noise, against the model's ratio between them."""
    ratios, weakening = [], 0.15
    for program, spec in product(FITTED_PROGRAMS, fitted_noise()):
        model, strong = patch_case(sampler, program, 3, spec)
        _, weak = patch_case(sampler, program, 3, f"{spec}*{weakening}")
        if strong and weak:
            ratios.append(weak / strong * total(model.errors(3)).value / total(model.errors(3, weakening)).value)
    for program, scheme, spec in product(FITTED_PROGRAMS, BLOCK_SCHEMES, BLOCK_NOISE):
        model, strong = block_case(sampler, program, scheme, spec)
        _, weak = block_case(sampler, program, scheme, f"{spec}*{weakening}")
        if strong and weak:
            errors = model()
            ratios.append(weak / strong * total(errors).value / total(errors.at(weakening)).value)
    report("_EXTRAPOLATION_SPREAD", spread(ratios), ratios)


def main():
    parts = {part.__name__: part for part in (rotations, steps, patches, blocks, extrapolation)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--keep", type=Path, help="a file of counts, to resume from while the schedules stay the same")
    arguments = parser.parse_args()
    for part in arguments.parts:
        parts[part](Sampler(arguments.keep))


if __name__ == "__main__":
    main()
