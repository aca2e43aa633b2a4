"""Parses stim's text line by line, with the non-Clifford gates that Tsim, Bloqade, clifft and symft add to it.

Those are written as gates of their own (`T 0`, `R_Z(0.25) 0`) or as tags on Clifford gates (`S[T] 0`). Both become a
plain instruction that gives the targets, and a `Turn` that says what is done to them. Angles are in half turns.
"""

from __future__ import annotations

import math
import re
from typing import NamedTuple, cast

import stim

from ..errors import InputError, located
from ..support import limits
from ..support.files import TextFile
from ..support.wording import counted

_HEAD = re.compile(r"\s*(\w+)(?:\[([^\]]*)(\]?))?(?:\(([^)#]*)\))?([^#{};]*)")
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
# The angles that each takes, and the plain instruction that takes the same targets.
_DIALECT = {
    **dict.fromkeys(("R_X", "R_Y", "R_Z"), (("theta",), "I")),
    **dict.fromkeys(("R_XX", "R_YY", "R_ZZ"), (("theta",), "II")),
    **dict.fromkeys(("T", "T_DAG", "CCZ", "CCX"), ((), "I")),
    **dict.fromkeys(("TPP", "TPP_DAG"), ((), "SPP")),
    **dict.fromkeys(("U3", "U"), (("theta", "phi", "lambda"), "I")),
    "R_PAULI": (("theta",), "SPP"),
}
_WITH_TAG_T = {"S": "T", "SQRT_Z": "T", "S_DAG": "T_DAG", "SQRT_Z_DAG": "T_DAG", "SPP": "TPP", "SPP_DAG": "TPP_DAG"}


class Turn(NamedTuple):
    name: str
    angles: tuple[float, ...]


class Line(NamedTuple):
    number: int
    instruction: stim.CircuitInstruction
    turn: Turn | None


class Block(NamedTuple):
    repeats: int
    body: list[Line | Block]


class Parser:
    """Stim's own errors have no line numbers, and an unclosed tag makes it exhaust memory. So it never sees a tag."""

    def __init__(self, file: TextFile) -> None:
        self.qubits = 0
        self.ignored_tags: dict[str, int] = {}  # each with its first line
        self._open = [(1, Block(1, []))]  # the blocks being read, each with its first line
        self._size = 0
        for number, text in enumerate(file.text.split("\n"), 1):
            with located(file.name, number):
                while (text := text.strip().lstrip("; ")) and not text.startswith("#"):
                    text = self._statement(text, number)
                    limits.check_limit(self.qubits, limits.QUBITS, "qubits")
                    limits.check_limit(self._size, limits.GATES, "operations after expansion")
        if len(self._open) > 1:
            raise file.error("this REPEAT block is never closed", self._open[-1][0])
        self.block = self._open[0][1]

    def _statement(self, text: str, number: int) -> str:
        """Reads one statement, and returns the rest of the line."""
        if text.startswith("}") and len(self._open) > 1:
            closed = self._open.pop()[1]
            self._open[-1][1].body.append(closed)
            return text[1:]
        head = _HEAD.match(text)
        if head is None:
            raise InputError(f'"{text[:20]}" is not the start of an instruction')
        name, tag, closing, arguments, targets = head.groups()
        if tag is not None and not closing:
            raise InputError("this tag is never closed with ]")
        rest, repeats = text[head.end() :], 1
        if name.upper() == "REPEAT":
            if not re.fullmatch(r"\s+0*[1-9]\d{0,17}\s*", targets) or not rest.startswith("{") or arguments is not None:
                raise InputError("expected REPEAT, a count of at least 1, and {")
            limits.check_limit(len(self._open), limits.NESTING, "levels of nested blocks")
            self._open.append((number, Block(int(targets), [])))
            rest = rest[1:]
        else:
            line = self._instruction(name.upper(), tag or "", arguments, targets, number)
            self._open[-1][1].body.append(line)
            repeats = max(1, len(line.instruction.targets_copy()))
        self._size += repeats * math.prod(block.repeats for _, block in self._open)
        return rest

    def _instruction(self, name: str, tag: str, arguments: str | None, targets: str, number: int) -> Line:
        turn = _turn_in_tag(name, tag)
        if turn is None and name in _DIALECT:
            turn, arguments = Turn(name, _angles(name, arguments)), None
        elif turn is None and tag:
            self.ignored_tags.setdefault(f"{name}[{tag[:30]}]", number)
        if "[" in re.sub(r"\b(rec|sweep)\[-?\d+\]", "", targets) or "[" in (arguments or ""):
            raise InputError("a tag must follow its gate's name, with no space")
        plain = name if turn is None else _DIALECT[turn.name][1]
        try:
            parsed = stim.Circuit(f"{plain}{'' if arguments is None else f'({arguments})'}{targets}\n")
        except (ValueError, IndexError) as error:
            cause = str(error).splitlines()[0].rstrip(".")
            raise InputError(re.sub(rf"\b{plain}\b", name, cause)) from None
        self.qubits = max(self.qubits, parsed.num_qubits)
        return Line(number, cast(stim.CircuitInstruction, parsed[0]), turn)


def _angles(name: str, text: str | None) -> tuple[float, ...]:
    parts, count = [part.strip() for part in text.split(",")] if text else [], len(_DIALECT[name][0])
    if len(parts) != count or not all(re.fullmatch(_NUMBER, part) and math.isfinite(float(part)) for part in parts):
        raise InputError(f"{name} takes {counted(count, 'angle')}, in half turns")
    return tuple(math.remainder(float(part), 4) for part in parts)


def _turn_in_tag(gate: str, tag: str) -> Turn | None:
    if gate in _WITH_TAG_T and (tag == "T" or tag.startswith("T:")):
        return Turn(_WITH_TAG_T[gate], ())
    call = re.match(r"\s*(R_[XYZ]{1,2}|R_PAULI|U3)\s*\(", tag)
    if call is None:
        return None
    name = call.group(1)
    keys, plain = _DIALECT.get(name, ((), None))
    pairs = [part.partition("=") for part in tag[call.end() :].rstrip().removesuffix(")").split(",")]
    values = {key.strip(): re.fullmatch(rf"\s*({_NUMBER})\s*\*\s*pi\s*", value) for key, _, value in pairs}
    if gate.removesuffix("_DAG") != plain or len(pairs) != len(keys) or not all(map(values.get, keys)):
        form = ", ".join(f"{key}=0.25*pi" for key in keys)
        raise InputError(f"this tag names a rotation, but is not of the form {plain}[{name}({form})]")
    angles = _angles(name, ",".join(match.group(1) for key in keys if (match := values[key])))
    return Turn(name, (-angles[0],) if gate.endswith("_DAG") else angles)
