"""What a name can stand for, and the scopes that hold names.

A slice or an alias refers to the variables that it was taken from, so assigning to it changes them.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...errors import InputError
from ...program.classical import TRUE, Parity
from ..classical import words
from ..classical.values import Type, Value


@dataclass(frozen=True)
class Qubits:
    wires: tuple[int, ...]
    single: bool = False  # one qubit, as opposed to a register that may hold only one


class Variable:
    """One classical value. `when` is the condition under which it was declared."""

    __slots__ = ("_bits", "_missing", "_value", "type", "when")

    def __init__(self, kind: Type, value: Value | None, when: Parity = TRUE, missing: str = "") -> None:
        """`missing` is the error for using it while it has no value."""
        self.type, self.when = kind, when
        self._value, self._missing = value, missing
        self._bits: list[Parity] | None = None

    def load(self) -> Value:
        if self._bits is not None:
            return Value(self.type, words.from_bits(self._bits, signed=self.type.kind == "int"))
        if self._value is None:
            raise InputError(self._missing)
        return self._value

    def store(self, value: Value) -> None:
        self._value, self._bits = value, None

    def bits(self) -> list[Parity]:
        """Its bits, to be read or changed in place. A long register is not rebuilt for each of them."""
        if self._bits is None:
            self._bits = self.load().bits()
        return self._bits


@dataclass(frozen=True)
class BitSlice:
    """Some bits of some variables."""

    places: tuple[tuple[Variable, int], ...]

    @property
    def type(self) -> Type:
        return Type("bit", len(self.places))

    def load(self) -> Value:
        return Value(self.type, words.from_bits([variable.bits()[index] for variable, index in self.places]))


@dataclass(frozen=True, eq=False)
class Array:
    elements: np.ndarray  # of Variables, with any number of dimensions

    @classmethod
    def of(cls, variables: list[Variable], shape: tuple[int, ...]) -> Array:
        return cls(np.fromiter(variables, object, len(variables)).reshape(shape))

    def shape_text(self) -> str:
        return " x ".join(map(str, self.elements.shape))


Thing = Qubits | Variable | BitSlice | Array | Value


def loaded(thing: Thing) -> Value:
    if isinstance(thing, Variable | BitSlice):
        return thing.load()
    if not isinstance(thing, Value):
        raise InputError(f"expected a classical value, found {'an array' if isinstance(thing, Array) else 'qubits'}")
    return thing


@dataclass
class Scope:
    parent: Scope | None = None
    things: dict[str, Thing] = field(default_factory=dict)

    def declare(self, name: str, thing: Thing) -> None:
        if name in self.things:
            raise InputError(f"'{name}' is already declared")
        self.things[name] = thing

    def find(self, name: str) -> Thing | None:
        scope: Scope | None = self
        while scope and name not in scope.things:
            scope = scope.parent
        return scope.things[name] if scope else None
