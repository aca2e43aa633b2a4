"""Our text format for patterns. docs/inputs.md describes it."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence

from ...errors import InputError, located
from ...program import gates
from ...program.gates import Gate
from ...support.files import TextFile
from .commands import Command, Node, Pattern, measurement_axis, pauli_axis, unmeasured_nodes

_ANGLE = re.compile(r"([+-]?)((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)?\*?(pi|π)?(?:/(\d+\.?\d*))?", re.IGNORECASE)
_STATES = {"+": "H", "-": "SQRT_Y_DAG", "0": "I", "1": "X"}
_FORMS = {
    "N": "N node [+|-|0|1]",
    "E": "E node node",
    "M": "M node (XY|XZ|YZ angle | X|Y|Z | -X|-Y|-Z) [s=nodes] [t=nodes]",
    "X": "X node nodes",
    "Z": "Z node nodes",
    "C": "C node gate",
}


def statements(file: TextFile) -> Iterator[tuple[int, list[str]]]:
    for line, text in enumerate(file.text.split("\n"), 1):
        if fields := text.partition("#")[0].replace("−", "-").split():
            yield line, fields


def parse_angle(text: str, unit: float = 1.0) -> float:
    """In half turns. `unit` is what a number with no pi in it is multiplied by."""
    match = _ANGLE.fullmatch(text)
    if not match or not (match.group(2) or match.group(3)):
        raise InputError(f'"{text}" is not an angle such as 0.25, -1/4 or pi/4')
    sign, number, pi, divisor = match.groups()
    if float(divisor or 1) == 0 or not math.isfinite(float(number or 1)):
        raise InputError(f"the angle {text} is not a finite number")
    return float(f"{sign}{number or 1}") * (1 if pi else unit) / float(divisor or 1)


def parse_node(text: str) -> int:
    if not re.fullmatch(r"-?\d{1,18}", text):
        raise InputError(f'"{text}" is not a node: nodes are whole numbers')
    return int(text)


def parse_nodes(fields: Sequence[str]) -> tuple[int, ...]:
    return tuple(parse_node(text) for field in fields for text in field.split(",") if text)


def parse_clifford(text: str) -> Gate:
    name = {"SDG": "S_DAG", "SX": "SQRT_X", "SXDG": "SQRT_X_DAG"}.get(text.upper(), text.upper())
    if name not in gates.cliffords():
        raise InputError(f'"{text}" is not a Clifford gate; they are {", ".join(gates.cliffords())}')
    return gates.cliffords()[name]


def parse_pattern(file: TextFile) -> Pattern:
    ends: dict[str, tuple[Node, ...]] = {}
    commands: list[Command] = []
    last_line = 1
    for line, (word, *fields) in statements(file):
        with located(file.name, line):
            key = word.lower().removesuffix(":").removesuffix("s")
            if key in ends:
                raise InputError(f"the {key}s are given twice")
            if key in ("input", "output"):
                ends[key], last_line = parse_nodes(fields), line
            else:
                commands += [command._replace(line=line) for command in _commands(word.upper(), fields)]
    inputs = ends.get("input", ())
    with located(file.name, last_line):
        return Pattern(file.path.stem, inputs, ends.get("output", unmeasured_nodes(inputs, commands)), tuple(commands))


def _commands(kind: str, fields: list[str]) -> list[Command]:
    if kind not in _FORMS:
        raise InputError(f'"{kind}" is not a command; they are inputs, outputs, {", ".join(_FORMS)}')
    node, rest = parse_nodes(fields[:1]), [field.upper() for field in fields[1:]]
    match kind, len(node), rest:
        case "N", 1, [] | ["+" | "-" | "0" | "1"]:
            return [Command(kind, node, gates.cliffords()[_STATES[rest[0] if rest else "+"]])]
        case "E", _, _ if len(parse_nodes(fields)) == 2:
            return [Command(kind, parse_nodes(fields))]
        case "X" | "Z", 1, [_, *_]:
            return [Command(kind, node, domain=parse_nodes(rest))]
        case "C", 1, [_]:
            return [Command(kind, node, parse_clifford(fields[1]))]
        case "M", 1, _ if match := re.fullmatch(
            r"(?:(XY|XZ|YZ) (\S+)|([+-]?)([XYZ]))((?: [ST] ?=[-\d, ]*)*)", " ".join(rest)
        ):
            plane, angle, sign, pauli, domains = match.groups()
            axis = measurement_axis(plane, parse_angle(angle.lower())) if plane else pauli_axis(pauli, sign == "-")
            corrections = re.findall(r"([ST]) ?=([-\d, ]*)", domains)
            before = [
                Command("X" if name == "S" else "Z", node, domain=parse_nodes(d.split())) for name, d in corrections
            ]
            return [*before, Command(kind, node, axis)]
    raise InputError(f"expected: {_FORMS[kind]}")
