"""What a name can stand for, and the scopes that hold names."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ...errors import InputError
from ...program.classical import TRUE, Parity
from .. import words


@dataclass(frozen=True)
class Qubits:
    wires: tuple[int, ...]
    single: bool = False  # one qubit, as opposed to a register that may hold only one


@dataclass(eq=False)
class Cell:
    value: Parity


@dataclass(frozen=True)
class Bits:
    """Bits that may depend on measurements. Slices and aliases share cells with their register."""

    cells: tuple[Cell, ...]

    @classmethod
    def of(cls, word: words.Word) -> Bits:
        return cls(tuple(map(Cell, word)))

    @property
    def word(self) -> words.Word:
        return [cell.value for cell in self.cells]

    def known(self) -> int | None:
        """The value, unless it depends on a measurement."""
        if any(cell.value.variables for cell in self.cells):
            return None
        return sum(cell.value.flip << index for index, cell in enumerate(self.cells))


@dataclass(frozen=True)
class Unbound:
    """An `input`, or a variable with no value yet."""

    cause: str


@dataclass
class Variable:
    value: Any  # a number, a list of them, `Qubits`, `Bits` or `Unbound`
    type: Any = None
    constant: bool = False
    when: Parity = TRUE  # the condition under which it was declared


@dataclass
class Scope:
    parent: Scope | None = None
    variables: dict[str, Variable] = field(default_factory=dict)

    def declare(self, name: str, variable: Variable) -> None:
        if name in self.variables:
            raise InputError(f"'{name}' is already declared")
        self.variables[name] = variable

    def find(self, name: str) -> Variable:
        scope: Scope | None = self
        while scope and name not in scope.variables:
            scope = scope.parent
        if scope is None:
            raise InputError(f"'{name}' is not declared")
        return scope.variables[name]


def as_number(value: Any) -> Any:
    if isinstance(value, Bits):
        value = value.known()
        if value is None:
            raise InputError("this value depends on a measurement, but must be known when compiling")
    if not isinstance(value, int | float):
        raise InputError("expected a real number")
    return value


def as_integer(value: Any) -> int:
    number = as_number(value)
    if number != int(number):
        raise InputError(f"expected a whole number, found {number}")
    return int(number)


def as_word(value: Any) -> words.Word:
    if isinstance(value, Bits):
        return value.word
    if as_integer(value) < 0:
        raise InputError("measured bits cannot be combined with a negative number")
    return words.constant(as_integer(value))
