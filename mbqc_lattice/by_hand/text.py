"""The `.lattice` file: a list of layers, each but a pulse with a picture of the lattice under it."""

from __future__ import annotations

import difflib
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice, pairwise
from typing import NamedTuple

from ..errors import InputError, InputWarning
from ..machine.hardware import Hardware
from ..machine.layers import HORIZONTAL, PULSES, VERTICAL
from ..support import limits
from ..support.files import TextFile
from ..support.wording import counted
from .script import Script, SiteError, WrittenLayer
from .words import KINDS, Word, word_of

HEADINGS = (*KINDS, "pulse", "inputs", "outputs", "bits")
_AXES = {"horizontal": HORIZONTAL, "h": HORIZONTAL, "vertical": VERTICAL, "v": VERTICAL}
_BLANKS = (".", "·")
# An angle in brackets may have spaces and one more pair of brackets in it.
_WORD = re.compile(r"[^\s(]++(?:\s*+\((?:[^()]|\([^()]*+\))*+\))?[^\s]*+|\S++")


class Token(NamedTuple):
    text: str
    line: int
    column: int

    def error(self, cause: str) -> InputError:
        return InputError(f"column {self.column}: {cause}", line=self.line)


@dataclass
class _Section:
    heading: Token
    rest: list[Token]  # of the heading's line
    picture: list[list[Token]] = field(default_factory=list)

    @property
    def kind(self) -> str:
        return self.heading.text.lower().removesuffix(":")

    @property
    def tokens(self) -> list[Token]:
        """One for each site."""
        return [token for line in self.picture for token in line]


def token_lines(text: str) -> Iterator[list[Token]]:
    """Those that are not empty."""
    for number, line in enumerate(text.split("\n"), 1):
        words = islice(_WORD.finditer(line.partition("#")[0]), limits.SITES_BY_HAND + 1)
        if found := [Token(word[0], number, word.start() + 1) for word in words]:
            if len(found) > limits.SITES_BY_HAND:
                raise found[-1].error(f"a lattice that is driven by hand has at most {limits.SITES_BY_HAND:,} sites")
            yield found


def axis_named(name: str) -> str:
    if name.lower() not in _AXES:
        raise InputError(f'a pulse is horizontal or vertical, not "{name:.40}"')
    return _AXES[name.lower()]


def check_size(picture: Sequence[Sequence[Token]], width: int, height: int, heading: Token) -> None:
    for line in picture:
        if len(line) != width:
            last = line[-1]
            token = line[width] if len(line) > width else last._replace(column=last.column + len(last.text))
            cause = f"this line has {counted(len(line), 'site')}, and the lattice is {width} wide"
            if len("".join(token.text for token in line)) == width:
                cause += "; put a space between every two sites"
            raise token.error(cause)
    if len(picture) != height:
        token = picture[height][0] if len(picture) > height else heading
        raise token.error(f"the lattice has {counted(height, 'line')}, and this picture has {len(picture)}")


def words_in(kind: str, tokens: Sequence[Token]) -> dict[int, Word]:
    known: dict[str, Word] = {}
    for token in tokens:
        if token.text not in known and token.text not in _BLANKS:
            with _at(token):
                known[token.text] = word_of(kind, token.text)
    return {site: known[token.text] for site, token in enumerate(tokens) if token.text in known}


def read_script(file: TextFile, hardware: Hardware) -> Script:
    try:
        return _Reader(file, hardware).script
    except InputError as error:
        raise file.error(error.cause, error.line or 1) from None


@contextmanager
def _at(token: Token) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error if error.line else token.error(error.cause) from None


def _sections(text: str) -> Iterator[_Section]:
    section = None
    for first, *rest in token_lines(text):
        name = first.text.lower().removesuffix(":")
        if name in HEADINGS:
            yield from filter(None, [section])
            section = _Section(first, rest)
        elif (near := difflib.get_close_matches(name[:20], HEADINGS, 1, 0.7)) or not section or section.kind == "pulse":
            advice = f'did you mean "{near[0]}"?' if near else f"a layer begins with {', '.join(HEADINGS[:3])} or pulse"
            after_pulse = "a pulse takes no picture, since it reaches every site, and " if section and not near else ""
            raise first.error(f'{after_pulse}"{first.text:.40}" is not a heading: {advice}')
        else:
            section.picture.append([first, *rest])
    yield from filter(None, [section])


class _Reader:
    def __init__(self, file: TextFile, hardware: Hardware) -> None:
        self._file, sections = file, list(_sections(file.text))
        pictured = [section for section in sections if section.kind != "pulse"]
        for section in pictured:
            if section.rest or not section.picture:
                token = (*section.rest, section.heading)[0]
                raise token.error(f"`{section.kind}` stands alone on its line, with a picture of the lattice under it")
        if not pictured:
            raise InputError("the file has no picture of the lattice: begin with `prepare`")
        width, height = len(pictured[0].picture[0]), len(pictured[0].picture)
        for section in pictured:
            check_size(section.picture, width, height, section.heading)
        self._check_order(sections)
        inputs, outputs = ([s for s in sections if s.kind == kind] for kind in ("inputs", "outputs"))
        coming, going = _numbered(inputs, may_skip=True), _numbered(outputs)
        first = min(going or coming or [(0, 0)])[0] > 0
        with self._pointing(inputs[0] if inputs else pictured[0]):
            self.script = Script(width, height, hardware, {n - first: site for n, site in coming}, file.path.stem)
        self.script.first_number = int(first)
        self._add_layers(sections)
        if outputs:
            self.script.outputs = tuple(site for _, site in going)
            with self._pointing(outputs[0]):
                self.script.final_sites()
        qubits = range(first, first + len(self.script.live_sites) + len(self.script.tracker.readings))
        for number, site in (pair for pair in coming if pair[0] not in qubits):
            cause = f"an input has the number of its qubit, and the outputs and bits are only {first:d} to {qubits[-1]}"
            raise inputs[0].tokens[site].error(f"{cause}, not {number}")

    @staticmethod
    def _check_order(sections: list[_Section]) -> None:
        if sections[0].kind == "bits":
            raise sections[0].heading.error("`bits` comes just after the `measure` layer whose outcomes it numbers")
        has_outputs = sections[0].kind == "outputs"
        for before, section in pairwise(sections):
            if section.kind == "bits" and before.kind != "measure":
                raise section.heading.error("`bits` comes just after the `measure` layer whose outcomes it numbers")
            if section.kind == "inputs" and (before is not sections[0] or before.kind != "outputs"):
                raise section.heading.error("`inputs` comes once, before the first layer")
            if section.kind == "outputs" and has_outputs:
                raise section.heading.error("the outputs are numbered twice")
            has_outputs |= section.kind == "outputs"

    def _add_layers(self, sections: list[_Section]) -> None:
        _numbered([section for section in sections if section.kind == "bits"])
        for section, following in zip(sections, [*sections[1:], None], strict=True):
            if section.kind == "pulse":
                layer = WrittenLayer(_axis_of(section), {}, {})
            elif section.kind in KINDS:
                bits = _numbers_in(following) if following and following.kind == "bits" else {}
                layer = WrittenLayer(section.kind, words_in(section.kind, section.tokens), bits)
            else:
                continue
            with self._pointing(section):
                self.script.add(layer)

    @contextmanager
    def _pointing(self, section: _Section) -> Iterator[None]:
        """Errors get the line and the column of their site, and warnings the line of the layer."""
        try:
            with warnings.catch_warnings(record=True, action="always", category=InputWarning) as doubts:
                yield
        except InputError as error:
            token = section.tokens[error.event.site] if isinstance(error, SiteError) and section.picture else None
            raise error if error.line else (token or section.heading).error(error.cause) from None
        for doubt in doubts:
            warnings.warn(InputWarning(str(self._file.error(str(doubt.message), section.heading.line))), stacklevel=2)


def _axis_of(section: _Section) -> str:
    if len(section.rest) != 1:
        raise (*section.rest[1:], section.heading)[0].error("write `pulse horizontal` or `pulse vertical`")
    with _at(section.rest[0]):
        return axis_named(section.rest[0].text)


def _numbers_in(section: _Section) -> dict[int, int]:
    """By site."""
    numbers = {}
    for site, token in enumerate(section.tokens):
        if re.fullmatch(r"[0-9]{1,9}", token.text):
            numbers[site] = int(token.text)
        elif token.text not in _BLANKS:
            raise token.error(f'"{token.text:.40}" is not a number: a picture of `{section.kind}` numbers its sites')
    return numbers


def _numbered(sections: list[_Section], may_skip: bool = False) -> list[tuple[int, int]]:
    """The numbers of these pictures in order, each with its site. They must count up from 0 or from 1."""
    found = sorted(
        (number, tokens[site].line, site, tokens[site])
        for section, tokens in ((section, section.tokens) for section in sections)
        for site, number in _numbers_in(section).items()
    )
    expected = min(1, found[0][0]) if found else 0
    for number, _, _, token in found:
        if number < expected:
            raise token.error(f"the number {number} is used twice")
        if number > expected and not may_skip:
            raise token.error(f"the number {expected} is missing: the {sections[0].kind} count up from 0 or from 1")
        expected = number + 1
    return [(number, site) for number, _, site, _ in found]


def script_lines(script: Script) -> Iterator[str]:
    def picture(heading: str, words: Mapping[int, object]) -> Iterator[str]:
        texts = [str(words.get(site, ".")) for site in range(script.width * script.height)]
        sizes = [max(map(len, texts[x :: script.width])) for x in range(script.width)]
        yield heading
        for start in range(0, len(texts), script.width):
            yield " ".join(map(str.ljust, texts[start : start + script.width], sizes)).rstrip()

    inputs, outputs = script.numbered_inputs, script.outputs
    if inputs:
        yield from picture("inputs", {site: number + script.first_number for number, site in inputs.items()})
        if outputs is None and 0 not in inputs:
            outputs = tuple(script.live_sites)  # they show which number comes first
    for index, layer in enumerate(script.layers):
        if layer.kind in PULSES:
            yield f"pulse {layer.kind.removesuffix('-pulse')}  # layer {index}"
        else:
            yield from picture(f"{layer.kind}  # layer {index}", layer.words)
        if layer.bits:
            yield from picture("bits", layer.bits)
    if outputs is not None:
        yield from picture("outputs", {site: n for n, site in enumerate(outputs, script.first_number)})
