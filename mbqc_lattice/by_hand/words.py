"""What a layer may say about one site: `+`, `H`, `X` or `XY(pi/4)`, in upper or lower case."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from ..errors import InputError
from ..program.arithmetic_text import arithmetic_value
from ..support import cliffords

KINDS = ("prepare", "local", "measure")
_STATES = {"+": "PLUS", "0": "ZERO"}
_OTHER_NAMES = {"SDG": "S_DAG", "SX": "SQRT_X", "SXDG": "SQRT_X_DAG", "H_XZ": "H", "SQRT_Z": "S", "SQRT_Z_DAG": "S_DAG"}
# By plane: the basis after 0, 1, 2 and 3 quarter turns.
_QUARTERS = {"XY": ("X", "Y", "-X", "-Y"), "YZ": ("Z", "Y", "-Z", "-Y")}
_ROUNDING = 1e-12


class Word(NamedTuple):
    action: str  # of the machine
    angle: float | None = None  # in half turns
    is_negative: bool = False  # of a Pauli basis: the outcome 1 is the one with no byproduct

    def __str__(self) -> str:
        if self.angle is not None:
            return f"{self.action[1:]}({_angle_text(self.angle)})"
        if self.action in _STATES.values():
            return "+" if self.action == "PLUS" else "0"
        return (
            self.action if self.action in cliffords.tableaus() else ("-" if self.is_negative else "") + self.action[1:]
        )

    def negated(self) -> Word:
        return self._replace(is_negative=not self.is_negative)


def word_of(kind: str, text: str) -> Word:
    name = text.upper().replace("−", "-")
    if kind == "prepare":
        if name not in _STATES:
            advice = (
                ", and a `local` layer makes any other state of those" if name in ("-", "1", "I", "+I", "-I") else ""
            )
            raise InputError(f'"{text:.40}" is not a state: a site is prepared in + or 0{advice}')
        return Word(_STATES[name])
    if kind == "local":
        if (name := _OTHER_NAMES.get(name, name)) not in cliffords.tableaus():
            gates = "I, X, Y, Z, H, S, S_DAG, SQRT_X, SQRT_Y, H_YZ, C_XYZ"
            raise InputError(f'"{text:.40}" is not one of stim\'s single-qubit Clifford gates, such as {gates}')
        return Word(name)
    if re.fullmatch("[+-]?[XYZ]", name):
        return Word(f"M{name[-1]}", None, name[0] == "-")
    if angled := re.fullmatch(r"(XY|YZ|XZ)\s*\((.*)\)", name):
        return at_angle(angled[1], _radians(angled[2].lower()) / math.pi)
    raise InputError(f'"{text:.40}" is not a basis: write X, Y or Z, or a plane with its angle, such as XY(pi/4)')


def at_angle(plane: str, half_turns: float) -> Word:
    if plane not in _QUARTERS:
        raise InputError("the machine measures at an angle in the planes XY and YZ; for XZ, apply S and measure in YZ")
    if not math.isfinite(half_turns):
        raise InputError("an angle must be a finite number")
    if abs(math.remainder(half_turns, 0.5)) < _ROUNDING:
        return word_of("measure", _QUARTERS[plane][round(2 * math.remainder(half_turns, 2)) % 4])
    return Word(f"M{plane}", math.remainder(half_turns, 2))


def _radians(text: str) -> float:
    try:
        return arithmetic_value(re.sub(r"(\d)\s*(pi|π)", r"\1*\2", text), {"pi": math.pi, "π": math.pi})
    except ValueError:
        raise InputError(f'"{text:.40}" is not an angle in radians, such as 0.3 or 3*pi/4') from None


def _angle_text(half_turns: float) -> str:
    numerator, denominator = half_turns.as_integer_ratio()
    if denominator > 1024:
        return repr(math.pi * half_turns)
    return {1: "", -1: "-"}.get(numerator, f"{numerator}*") + f"pi/{denominator}"
