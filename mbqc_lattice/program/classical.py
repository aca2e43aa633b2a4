"""Classical values: parities of variables, where a variable is a measured bit or an AND of parities."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple, TypeVar

Value = TypeVar("Value")


class Parity(NamedTuple):
    """The XOR of some variables, inverted if `flip` is set."""

    variables: frozenset[int] = frozenset()
    flip: bool = False

    @classmethod
    def of(cls, variable: int) -> Parity:
        return cls(frozenset((variable,)))

    def __xor__(self, other: Parity) -> Parity:
        return Parity(self.variables ^ other.variables, self.flip != other.flip)

    def __invert__(self) -> Parity:
        return Parity(self.variables, not self.flip)


FALSE = Parity()
TRUE = ~FALSE

# Variable -> the parities whose AND it is. They only name variables with smaller numbers.
Products = Mapping[int, tuple[Parity, ...]]


def xor_all(parities: Iterable[Parity]) -> Parity:
    variables: set[int] = set()
    flip = False
    for parity in parities:
        variables ^= parity.variables
        flip ^= parity.flip
    return Parity(frozenset(variables), flip)


def needed_variables(parity: Parity, products: Products, known: Callable[[int], bool]) -> list[int]:
    """The unknown variables behind a parity, each after those that it is made from."""
    needed: set[int] = set()
    stack = list(parity.variables)
    while stack:
        variable = stack.pop()
        if variable not in needed and not known(variable):
            needed.add(variable)
            stack.extend(v for factor in products.get(variable, ()) for v in factor.variables)
    return sorted(needed)


def evaluate(parity: Parity, products: Products, values: dict[int, Value]) -> Value | bool:
    """A parity's value, for one run or for arrays of them. Products are added to `values`."""

    def xor(term: Parity) -> Value | bool:
        result = term.flip
        for variable in term.variables:
            result = result ^ values[variable]  # type: ignore[operator]
        return result

    for variable in needed_variables(parity, products, values.__contains__):
        product = True
        for factor in products[variable]:
            product = product & xor(factor)  # type: ignore[operator]
        values[variable] = product  # type: ignore[assignment]
    return xor(parity)
