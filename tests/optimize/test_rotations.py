"""Splitting gates into rotations, and merging those across Clifford gates."""

import numpy as np
import pytest
from qiskit import QuantumCircuit

from mbqc_lattice import CheckError
from mbqc_lattice.frontends.dispatch import read_program
from mbqc_lattice.optimize.forms import Form
from mbqc_lattice.program import gates
from mbqc_lattice.program.classical import TRUE
from mbqc_lattice.program.model import GATE
from mbqc_lattice.program.pairs import distance, pair_matrix
from mbqc_lattice.program.rewrites import Rewrite
from mbqc_lattice.program.rotations import as_rotation, axis_of, cheapest_factors, exact_rotations, price
from mbqc_lattice.verification.rewriting import checked_rewriting
from tests.helpers.circuits import CLIFFORDS, random_circuit


def product_of(factors):
    total = gates.IDENTITY
    for factor in factors:
        total = gates.multiply(factor, total)
    return total


def program_of(text):
    return read_program(
        QuantumCircuit.from_qasm_str(f'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; creg c[1]; {text}')
    )


@pytest.mark.parametrize("seed", range(40))
def test_factors_multiply_back_and_t_gates_are_found_again(seed):
    random, cliffords = np.random.default_rng(seed), list(gates.cliffords().values())
    angles = [0.25] * (seed % 10) if seed % 2 else random.uniform(-1, 1, seed % 5)
    gate = product_of(part for angle in (0, *angles) for part in (gates.rz(angle), cliffords[random.integers(24)]))
    for factors in (cheapest_factors(gate), exact_rotations(gate)):
        assert gates.is_identity(gates.multiply(product_of(factors), gates.inverse(gate)), 1e-11)
    turns = [as_rotation(factor)[1] for factor in cheapest_factors(gate) if not gates.clifford_name(factor)]
    assert sum(map(price, turns)) <= sum(map(price, angles))


@pytest.mark.parametrize("seed", range(40))
def test_merging_keeps_the_unitary(seed):
    program = read_program(random_circuit(seed, 2, 40, [*CLIFFORDS[:9], "t", "tdg", "rz", "rzz"]))
    form = Form(program).with_fewer_rotations()
    assert checked_rewriting(program, form.rounds)[1] < 1e-8
    before, after = (pair_matrix([step for step in version if step[0]], 0) for version in (program, form.program))
    assert distance(before, after) < 1e-9


@pytest.mark.parametrize(
    ("text", "left"),
    [
        ("t q[0]; cx q[0],q[1]; t q[0];", 0),
        ("t q[0]; cx q[1],q[0]; tdg q[0];", 2),
        ("t q[1]; cx q[1],q[0]; cx q[0],q[1]; cx q[1],q[0]; tdg q[0];", 0),
        ("rx(0.2) q[1]; cx q[0],q[1]; rz(0.1) q[0]; rx(0.3) q[1];", 2),
        ("t q[0]; cx q[0],q[1]; rx(0.3) q[0]; cx q[0],q[1]; t q[0];", 3),
        ("t q[0]; measure q[1] -> c[0]; if (c==1) x q[0]; t q[0];", 2),
        ("t q[0]; measure q[1] -> c[0]; if (c==1) z q[0]; t q[0];", 0),
    ],
)
def test_rotations_merge_only_past_what_commutes(text, left):
    program = Form(program_of(text)).with_fewer_rotations().program
    assert sum(bool(price(axis[1])) for axis in map(axis_of, program) if axis) == left


@pytest.mark.parametrize(
    ("text", "angle", "cause"),
    [
        ("t q[0]; cz q[0],q[1]; t q[0];", 0, "add up to another angle"),
        ("t q[0]; cz q[0],q[1]; rx(0.3) q[0]; cz q[0],q[1]; t q[0];", 0.5, "does not commute"),
        ("t q[0]; cz q[0],q[1]; h q[0]; cz q[0],q[1]; t q[0];", 0.5, "not about one axis"),
        ("t q[0]; measure q[0] -> c[0]; t q[0];", 0.5, "does not commute"),
    ],
)
def test_a_false_merge_is_refused(text, angle, cause):
    program = program_of(text)
    members = [index for index, step in enumerate(program) if axis_of(step) == ({0: "Z"}, 0.25)]
    with pytest.raises(CheckError, match=cause):
        checked_rewriting(program, [[Rewrite(members, [(GATE, 0, 0, gates.rz(angle), TRUE)], gathers=True)]])
