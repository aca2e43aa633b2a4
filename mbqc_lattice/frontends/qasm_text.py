"""OpenQASM text with its comments removed and its includes put in place."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ..errors import InputError
from ..support import limits
from ..support.files import TextFile, read_text

_STRING_OR_COMMENT = re.compile(r'"[^"\n]*"|//[^\n]*|/\*.*?(?:\*/|\Z)', re.DOTALL)
_INCLUDE = re.compile(r"""\binclude\s*["']([^"'\n]*)["']\s*;""")
STANDARD_LIBRARIES = ("qelib1.inc", "stdgates.inc", "hqslib1.inc", "hqslib1_dev.inc")
_MOST_INCLUDES = 1000


@dataclass(frozen=True)
class QasmText:
    text: str
    # In order: a line of `text`, and the file and line that it and the following lines come from.
    origins: tuple[tuple[int, str, int], ...]

    def error(self, cause: str, line: int) -> InputError:
        start, name, first = next(origin for origin in reversed(self.origins) if origin[0] <= max(line, 1))
        return InputError(cause, name, first + max(line, 1) - start)

    def line_at(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1


def without_comments(file: TextFile) -> str:
    def blank(match: re.Match[str]) -> str:
        found = match.group()
        if found.startswith("/*") and not found[2:].endswith("*/"):
            raise file.error("this comment is never closed", file.line_at(match.start()))
        return found if found.startswith('"') else " " + "\n" * found.count("\n")

    return _STRING_OR_COMMENT.sub(blank, file.text)


def with_includes(file: TextFile) -> QasmText:
    pieces: list[str] = []
    origins: list[tuple[int, str, int]] = []
    lines, size = 1, 0

    def emit(text: str, name: str, line: int) -> None:
        nonlocal lines, size
        origins.append((lines, name, line))
        pieces.append(text)
        lines += text.count("\n") + 1
        size += len(text)

    def expand(current: TextFile, parents: tuple[str, ...]) -> None:
        text, start = without_comments(current), 0
        for match in _INCLUDE.finditer(text):
            if match.group(1) in STANDARD_LIBRARIES:
                continue
            line = text.count("\n", 0, match.start()) + 1
            emit(text[start : match.start()], current.name, text.count("\n", 0, start) + 1)
            path = current.path.parent / match.group(1)
            if not path.is_file():
                raise current.error(f'cannot find the included file "{match.group(1)}" beside this one', line)
            if str(path.resolve()) in parents:
                raise current.error(f'"{match.group(1)}" includes itself', line)
            if len(parents) > limits.NESTING or len(origins) > 2 * _MOST_INCLUDES or size > limits.FILE_BYTES:
                raise current.error("there are too many includes, or they are too large", line)
            expand(read_text(path), (*parents, str(path.resolve())))
            start = match.end()
        emit(text[start:], current.name, text.count("\n", 0, start) + 1)

    expand(file, (str(file.path.resolve()),))
    return QasmText("\n".join(pieces), tuple(origins))
