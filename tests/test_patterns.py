import numpy as np
import pytest
from graphix import Circuit, Measurement, Pattern
from graphix.branch_selector import FixedBranchSelector
from graphix.command import E, M, N, X
from graphix.random_objects import rand_circuit

import mbqc_lattice

from .oracles import assert_proved_by_cancellation, layer_density


def graphix_state(pattern, **options):
    """Graphix puts the first output in the most significant bit; we put it in the least."""
    state = pattern.simulate(rng=np.random.default_rng(1), **options).flatten()
    return state.reshape((2,) * len(pattern.output_nodes)).transpose().ravel()


def assert_agrees_with_graphix(pattern, **options):
    schedule = mbqc_lattice.compile(pattern, **options)
    assert_proved_by_cancellation(schedule)
    state = graphix_state(pattern)
    assert np.allclose(layer_density(schedule), np.outer(state, state.conj()), atol=1e-8)
    return schedule


@pytest.mark.parametrize("form", ["plain", "standard", "shifted", "least space"])
@pytest.mark.parametrize("seed", range(6))
def test_transpiled_circuits_take_one_row_a_qubit(seed, form):
    qubits = 2 + seed % 2
    pattern = rand_circuit(qubits, 2, np.random.default_rng(seed)).transpile().pattern
    simulated = pattern.copy()
    simulated.minimize_space()
    if form != "plain":
        pattern.standardize()
    if form == "shifted":
        pattern.shift_signals()
    if form == "least space":
        pattern.minimize_space()
    schedule = mbqc_lattice.compile(pattern)
    assert_proved_by_cancellation(schedule)
    state = graphix_state(simulated)
    assert np.allclose(layer_density(schedule), np.outer(state, state.conj()), atol=1e-8)
    assert schedule.stats["rows"] == qubits


def test_inputs_start_in_plus_and_output_order_is_kept():
    circuit = Circuit(2)
    circuit.h(0)
    circuit.h(1)
    circuit.x(1)
    assert mbqc_lattice.run(mbqc_lattice.compile(circuit.transpile().pattern), 10) == {"10": 10}


def test_a_patterns_own_corrections_are_honoured():
    commands = [N(1), E((0, 1)), M(0, Measurement.XY(0.2))]
    assert_agrees_with_graphix(Pattern([0], [*commands, X(1, {0})]))
    uncorrected = Pattern([0], commands)
    mixture = 0
    for outcome in (0, 1):
        state = graphix_state(uncorrected, branch_selector=FixedBranchSelector({0: outcome}))
        mixture += np.outer(state, state.conj()) / 2
    assert np.allclose(layer_density(mbqc_lattice.compile(uncorrected)), mixture)
