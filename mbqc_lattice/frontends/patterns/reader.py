"""A pattern's file, in our own text or as graphix prints it."""

from __future__ import annotations

from ...support.files import TextFile
from .commands import Pattern
from .printed import parse_printed
from .text_format import parse_pattern, statements


def read(file: TextFile) -> Pattern:
    is_printed = any("(" in fields[0] for _, fields in statements(file))
    return parse_printed(file) if is_printed else parse_pattern(file)
