"""Reads an observable: a real sum of Pauli products."""

from __future__ import annotations

import cmath
import re
from collections.abc import Iterator, Mapping
from numbers import Number
from typing import Any, NamedTuple

from ..errors import InputError
from ..support.objects import is_a
from ..support.wording import counted

_NUMBER = r"(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?"
_PRODUCT = r"[IXYZ]\d{1,9}(?:[\s*]*+[IXYZ]\d{1,9})*+|[IXYZ_]++"
_TERM = re.compile(rf"\s*+(?P<signs>(?:[-+]\s*+){{0,2}})(?P<number>{_NUMBER})?\s*+\*?\s*+(?P<product>{_PRODUCT})?\s*+")
_ROUNDING = 1e-12
_FORMS = 'text such as "0.5*ZZ - XI" or "Z0 Z1", a dictionary of weights by product, or an operator of Qiskit or stim'

Product = tuple[tuple[int, str], ...]  # qubits in order, each with its Pauli


class Term(NamedTuple):
    weight: float
    product: Product


def read_observable(observable: Any, qubits: int) -> list[Term]:
    weights: dict[Product, complex] = {}
    for weight, product in _terms(observable, qubits):
        weights[product] = weights.get(product, 0) + weight
    if not all(map(cmath.isfinite, weights.values())):
        raise InputError("the weights of an observable must be finite numbers")
    if any(abs(weight.imag) > _ROUNDING * (1 + abs(weight)) for weight in weights.values()):
        raise InputError("the observable is not Hermitian: a Pauli product has a complex weight")
    return [Term(weight.real, product) for product, weight in weights.items()]


def _terms(observable: Any, qubits: int) -> Iterator[tuple[complex, Product]]:
    if isinstance(observable, str):
        yield from _from_text(observable, qubits)
    elif is_a(observable, "stim", "PauliString"):
        paulis = [(qubit, "IXYZ"[observable[qubit]]) for qubit in observable.pauli_indices()]
        yield observable.sign, _product(paulis, qubits)
    elif is_a(observable, "qiskit", "Pauli", "SparsePauliOp", "SparseObservable"):
        yield from _from_qiskit(observable, qubits)
    elif isinstance(observable, Mapping):
        yield from _terms(list(observable.items()), qubits)
    elif isinstance(observable, list | tuple) and [isinstance(part, Number) for part in observable].count(True) == 1:
        weight, *others = sorted(observable, key=lambda part: not isinstance(part, Number))
        if len(others) != 1:
            raise InputError(f"a term is a Pauli product and its weight, not {observable!r:.60}")
        yield from ((complex(weight) * factor, product) for factor, product in _terms(others[0], qubits))
    elif isinstance(observable, list | tuple) and observable:
        for part in observable:
            yield from _terms(part, qubits)
    else:
        raise InputError(f"an observable is {_FORMS}, not {observable!r:.60}")


def _from_qiskit(observable: Any, qubits: int) -> Iterator[tuple[complex, Product]]:
    from qiskit.quantum_info import SparsePauliOp

    _check_size(observable.num_qubits, qubits, "the observable")
    is_sparse = is_a(observable, "qiskit", "SparseObservable")
    operator = SparsePauliOp.from_sparse_observable(observable) if is_sparse else SparsePauliOp(observable)
    if operator.coeffs.dtype == object:
        raise InputError("the observable's parameters need values")
    for paulis, places, weight in operator.to_sparse_list():
        yield complex(weight), _product(list(zip(map(int, places), paulis, strict=True)), qubits)


def _from_text(text: str, qubits: int) -> Iterator[tuple[complex, Product]]:
    """A string of letters has qubit 0 on the right, as in Qiskit."""
    text, position = text.upper().replace("−", "-"), 0
    while True:
        term = _TERM.match(text, position)
        if not term or not (term["number"] or term["product"]) or (position and not term["signs"]):
            rest = text[position:].strip()
            raise InputError(f'the observable cannot be read from column {position + 1}, "{rest:.30}": write {_FORMS}')
        letters = term["product"] or ""
        paulis = [(int(qubit), pauli) for pauli, qubit in re.findall(r"([IXYZ])(\d+)", letters)]
        if letters and not paulis:
            _check_size(len(letters), qubits, f"the product {letters:.30}")
            paulis = list(enumerate(reversed(letters)))
        yield (-1) ** term["signs"].count("-") * float(term["number"] or 1), _product(paulis, qubits)
        if (position := term.end()) == len(text):
            return


def _product(paulis: list[tuple[int, str]], qubits: int) -> Product:
    places = [qubit for qubit, _ in paulis]
    if len(set(places)) < len(places):
        raise InputError("a Pauli product names a qubit twice")
    if max(places, default=-1) >= qubits:
        raise InputError(f"the observable acts on qubit {max(places)}, and the program has only 0 to {qubits - 1}")
    return tuple(sorted(pair for pair in paulis if pair[1] in "XYZ"))


def _check_size(given: int, qubits: int, subject: str) -> None:
    if given != qubits:
        raise InputError(f"{subject} has {counted(given, 'qubit')}, and the program has {qubits}")
