"""A pattern as graphix prints it, such as `X(1,{0}) M(0,pi/3) E(0,1) N(1)`."""

from __future__ import annotations

import math
import re

from ...errors import InputError, located, warn
from ...program import gates
from ...support.files import TextFile
from .commands import Command, Pattern, measurement_axis, pauli_axis, unmeasured_nodes
from .text_format import parse_angle, parse_clifford, parse_nodes, statements

_COMMAND = re.compile(
    r"""\s*(?:T\b
    | (?P<kind>[NEXZSC])\((?P<node>\d+)(?:,\{?(?P<rest>[^(){}]*)\}?)?\)
    | (?:\{(?P<t>[\d, ]*)\})?\[?M\((?P<measured>\d+)
      (?:,(?P<sign>[+-])(?P<pauli>[XYZ])|(?:,(?P<plane>XY|XZ|YZ))?,(?P<angle>[^(),]+))?\)\]?(?:\{(?P<s>[\d, ]*)\})?
    )""",
    re.VERBOSE,
)


def parse_printed(file: TextFile) -> Pattern:
    if cut := re.search(r"\.\.\.\(\d+ more commands\)", file.text):
        raise file.error("graphix cut this pattern short: save pattern.to_ascii(limit=None)", file.line_at(cut.start()))
    groups: list[list[Command]] = []
    for line, fields in statements(file):
        text, position = " ".join(fields), 0
        with located(file.name, line):
            while position < len(text):
                if not (found := _COMMAND.match(text, position)):
                    raise InputError(f'"{text[position:].strip()[:30]}" is not a command as graphix prints it')
                groups.append([command._replace(line=line) for command in _commands(found)])
                position = found.end()
    # Graphix prints the first command on the right, unless it is told otherwise.
    try:
        pattern = _pattern(file, groups[::-1])
    except InputError as error:
        try:
            pattern = _pattern(file, groups)
        except InputError:
            raise error from None
    if len(pattern.outputs) > 1:
        warn(file.error("this text does not give the order of the outputs, so they are in the order of their numbers"))
    return pattern


def _commands(found: re.Match[str]) -> list[Command]:
    if found["measured"]:
        node = parse_nodes([found["measured"]])
        if found["angle"]:
            axis = measurement_axis(found["plane"] or "XY", parse_angle(found["angle"].strip(), 1 / math.pi))
        else:
            axis = pauli_axis(found["pauli"] or "X", found["sign"] == "-")
        domains = (("X", found["s"]), ("Z", found["t"]))
        corrections = [Command(pauli, node, domain=parse_nodes(text.split())) for pauli, text in domains if text]
        return [*corrections, Command("M", node, axis)]
    if not found["kind"]:
        return []  # a clock tick
    kind, node, rest = found["kind"], parse_nodes([found["node"]]), (found["rest"] or "").split()
    if kind == "N" and not rest:
        return [Command(kind, node, gates.H)]
    if kind == "E" and len(parse_nodes(rest)) == 1:
        return [Command(kind, node + parse_nodes(rest))]
    if kind == "C" and rest:
        return [Command(kind, node, parse_clifford(name)) for name in reversed(rest)]  # a product of operators
    if kind in "XZS":
        return [Command(kind, node, domain=parse_nodes(rest))]
    raise InputError(f'"{found[0].strip()[:30]}" is not a command as graphix prints it')


def _pattern(file: TextFile, groups: list[list[Command]]) -> Pattern:
    commands = [command for group in groups for command in group]
    prepared = {command.nodes[0] for command in commands if command.kind == "N"}
    inputs = tuple({node: None for command in commands for node in command.nodes if node not in prepared})
    outputs = sorted(unmeasured_nodes(inputs, commands), key=lambda node: int(str(node)))
    return Pattern(file.path.stem, inputs, tuple(outputs), tuple(commands))
