"""Qiskit's parameter expressions mean here what Qiskit's own `bind` makes of them."""

import math
import operator
import random

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, ParameterVector
from qiskit.circuit.library import real_amplitudes
from qiskit.quantum_info import Statevector

import mbqc_lattice
from mbqc_lattice import InputError
from mbqc_lattice.frontends import qiskit_arithmetic

A, B, C = Parameter("a"), Parameter("b-c"), ParameterVector("θ", 11)[10]
OF_TWO = [operator.add, operator.sub, operator.mul, operator.truediv, operator.pow]
OF_ONE = ["__neg__", "__neg__", "sin", "cos", "tan", "arcsin", "arccos", "arctan", "exp", "log", "abs", "sign"]


def random_expression(generator, depth):
    if depth == 0:
        return generator.choice([A, B, C])
    inner = random_expression(generator, depth - 1)
    kind = generator.random()
    if kind < 0.25:
        return getattr(inner, generator.choice([*OF_ONE, "conjugate"]))()
    if kind < 0.3 and inner.parameters:
        return inner.subs({min(inner.parameters, key=str): generator.choice([A, B, C]) * -2})
    other = generator.choice([-2, 3, 0.5, -1.25]) if kind < 0.5 else random_expression(generator, depth - 1)
    return generator.choice(OF_TWO)(*generator.sample([inner, other], 2))


def rotated_by(angle):
    circuit = QuantumCircuit(1)
    circuit.ry(angle, 0)
    return circuit


def agrees(expression, values):
    values = {parameter: values[parameter] for parameter in expression.parameters}
    right = rotated_by(complex(expression.bind(values)).real)
    schedule = mbqc_lattice.compile(rotated_by(expression), code="none")
    return mbqc_lattice.verify(schedule.bind(values) if "parameters" in schedule.stats else schedule, right).ok


@pytest.mark.parametrize(
    "angle", [A / (-B * C), A / (B / C), -(A**2), (-A) ** 2, A ** (-B * C), (A**B) ** C, 2 - A + A]
)
def test_angles_whose_text_is_misleading(angle):
    assert agrees(angle, {A: 0.7, B: 1.3, C: 0.4})


def test_random_expressions_agree_with_qiskit():
    generator, compared = random.Random(1), 0
    for _ in range(250):
        values = {parameter: generator.uniform(0.1, 0.9) for parameter in (A, B, C)}
        try:
            expression = random_expression(generator, generator.randint(1, 4))
            right = complex(expression.bind({parameter: values[parameter] for parameter in expression.parameters}))
        except (ZeroDivisionError, RuntimeError, TypeError):
            continue
        if right.imag or not abs(right) < 1e3:
            continue
        try:
            assert agrees(expression, values), expression
            compared += 1
        except InputError as error:  # it passes through complex numbers
            assert "real" in error.cause
    assert compared > 170


def test_a_gradient_is_an_expression_like_any_other():
    assert agrees((A.sin() * B / C).gradient(A), {A: 0.7, B: 1.3, C: 0.4})


def test_a_reading_that_qiskit_contradicts_is_refused(monkeypatch):
    monkeypatch.setitem(qiskit_arithmetic._OF_TWO, "DIV", operator.mul)
    with pytest.raises(InputError, match="cannot be read as Qiskit means it"):
        mbqc_lattice.compile(rotated_by(A / B))


def test_an_array_is_bound_in_the_order_of_qiskit():
    circuit = real_amplitudes(3, reps=3)
    schedule = mbqc_lattice.compile(circuit, code="none")
    assert schedule.stats["parameters"] == [parameter.name for parameter in circuit.parameters]
    values = np.random.default_rng(1).uniform(-3, 3, circuit.num_parameters)
    for given in (values, values.tolist(), tuple(values)):
        assert mbqc_lattice.verify(schedule.bind(given), circuit.assign_parameters(values)).ok


def test_an_array_may_hold_the_parameters_that_compiling_removed():
    circuit = QuantumCircuit(1, global_phase=A)
    circuit.ry(B, 0)
    schedule = mbqc_lattice.compile(circuit)
    assert schedule.stats["parameters"] == ["b-c"]
    assert Statevector(circuit.assign_parameters([0, math.pi])).probabilities()[1] > 0.999
    for values in ([0, math.pi], [math.pi]):
        assert mbqc_lattice.run(schedule.bind(values), shots=5, seed=1) == {"1": 5}


@pytest.mark.parametrize(
    ("values", "cause"),
    [([1, 2, 3], "3 values are given"), (np.zeros((2, 1)), "flat list"), ([1, math.nan], "finite"), ("12", "str")],
)
def test_a_wrong_array_is_refused(values, cause):
    with pytest.raises(InputError, match=cause):
        mbqc_lattice.compile(rotated_by(A * B)).bind(values)
