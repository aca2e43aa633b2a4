"""A pattern's file, in our own text or as graphix prints it."""

from __future__ import annotations

from ...program.model import Program
from ...support.files import TextFile
from .printed import parse_printed
from .text_format import parse_pattern, statements
from .translate import from_pattern


def read(file: TextFile) -> Program:
    is_printed = any("(" in fields[0] for _, fields in statements(file))
    return from_pattern(parse_printed(file) if is_printed else parse_pattern(file))
