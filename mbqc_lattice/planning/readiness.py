"""The first sweep in which each classical value is known."""

from __future__ import annotations

from ..program.classical import Parity, Products, needed_variables
from .stages import Stage


class Readiness:
    def __init__(self, products: Products) -> None:
        self._products = products
        self._known: dict[int, int] = {}

    def measured(self, variable: int, sweep: int) -> None:
        self._known[variable] = sweep + 1

    def is_known_by(self, parity: Parity, sweep: int) -> bool:
        needed = needed_variables(parity, self._products, self._known.__contains__)
        return all(variable in self._products for variable in needed) and self(parity) <= sweep

    def __call__(self, parity: Parity) -> int:
        if not parity.variables:
            return 0
        for variable in needed_variables(parity, self._products, self._known.__contains__):
            self._known[variable] = max(map(self, self._products[variable]), default=0)
        return max(self._known[variable] for variable in parity.variables)

    def for_stage(self, stage: Stage) -> int:
        sweep = self(stage.switch[0]) if stage.switch else 0
        for _, when in stage.flips:
            sweep = max(sweep, self(when))
        return sweep
