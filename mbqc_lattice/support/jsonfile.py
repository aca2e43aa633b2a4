"""Typed access to a JSON file, with errors that name the line and the field."""

from __future__ import annotations

import json
import re
import sys
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..errors import InputError
from .arrays import Floats, Ints
from .files import TextFile

_SEPARATORS = re.compile(r"[\s,:]*")
_LARGEST = 2**31 - 1


def parse_json(file: TextFile) -> Field:
    try:
        return Field(json.loads(file.text, object_pairs_hook=partial(without_repeats, file)), file)
    except json.JSONDecodeError as error:
        raise file.error(f"not valid JSON: {error.msg.lower().removesuffix(' at')}", error.lineno) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise file.error("not usable JSON: it nests too deeply or holds a huge number", 1) from None


def without_repeats(file: TextFile, pairs: list[tuple[Any, Any]]) -> dict[Any, Any]:
    """A dictionary. Python would keep only the last value of a key that is given twice."""
    record = dict(pairs)
    if len(record) < len(pairs):
        key, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        places = [found.start() for found in re.finditer(rf"""\b{re.escape(str(key))}["']?\s*[:=]""", file.text)]
        raise file.error(f'"{key}" is given twice', file.line_at(places[1]) if len(places) == 2 else 1)
    return record


def at_path(path: tuple[str | int, ...], cause: str) -> str:
    name = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path)
    return f"{name.lstrip('.')}: {cause}" if name else cause


@dataclass(slots=True)
class Field:
    """A JSON value that knows where it stands in its file."""

    value: Any
    file: TextFile
    path: tuple[str | int, ...] = ()

    def error(self, cause: str) -> InputError:
        return self.file.error(at_path(self.path, cause), self.line)

    @property
    def line(self) -> int:
        """Python's parser keeps no positions, so walk the text along the path. Only an error pays for this.

        A value that was migrated from an older format may not be in the text. The walk then stops at its parent.
        """
        text, decoder = self.file.text, json.JSONDecoder()

        def skip(offset: int) -> int:
            match = _SEPARATORS.match(text, offset)
            return match.end() if match else offset

        def child(offset: int, step: str | int) -> int | None:
            if text[offset] != ("[" if isinstance(step, int) else "{"):
                return None
            offset, index = skip(offset + 1), 0
            while text[offset] not in "]}":
                key: str | int = index
                if isinstance(step, str):
                    key, end = decoder.raw_decode(text, offset)
                    offset = skip(end)
                if key == step:
                    return offset
                offset, index = skip(decoder.raw_decode(text, offset)[1]), index + 1
            return None

        offset = skip(0)
        for step in self.path:
            if (found := child(offset, step)) is None:
                break
            offset = found
        return self.file.line_at(offset)

    def _expect(self, kind: type | tuple[type, ...], name: str) -> Any:
        if not isinstance(self.value, kind) or (isinstance(self.value, bool) and kind is not bool):
            raise self.error(f"expected {name}, found {json.dumps(self.value)[:40]}")
        return self.value

    def __contains__(self, key: str) -> bool:
        return key in self._expect(dict, "an object")

    def __getitem__(self, key: str) -> Field:
        if key not in self:
            raise self.error(f'the key "{key}" is missing')
        return self.child(key)

    def child(self, step: str | int) -> Field:
        return Field(self.value[step], self.file, (*self.path, step))

    def get(self, key: str, default: Any) -> Field:
        return self.child(key) if key in self else Field(default, self.file, self.path)

    def only_keys(self, *known: str) -> None:
        for key in self._expect(dict, "an object"):
            if key not in known:
                raise self.child(key).error(f"unknown key; the keys here are {', '.join(known)}")

    def __iter__(self) -> Iterator[Field]:
        entries = enumerate(self._expect(list, "a list"))
        return (Field(entry, self.file, (*self.path, index)) for index, entry in entries)

    def fixed(self, length: int) -> list[Field]:
        parts = list(self)
        if len(parts) != length:
            raise self.error(f"expected {length} entries, found {len(parts)}")
        return parts

    def items(self) -> Iterator[tuple[str, Field]]:
        return ((key, self.child(key)) for key in self._expect(dict, "an object"))

    def text(self, choices: Collection[str] | None = None) -> str:
        value: str = self._expect(str, "text")
        if choices is not None and value not in choices:
            raise self.error(f'"{value}" is not one of {", ".join(choices)}')
        return value

    def texts(self, choices: Collection[str] | None = None) -> tuple[str, ...]:
        return tuple(entry.text(choices) for entry in self)

    def flag(self) -> bool:
        return bool(self._expect(bool, "true or false"))

    def integer(self, low: int = 0, high: int = _LARGEST) -> int:
        if type(self.value) is int and low <= self.value <= high:
            return self.value
        is_whole_float = isinstance(self.value, float) and self.value.is_integer()
        value = int(self.value if is_whole_float else self._expect(int, "a whole number"))
        if not low <= value <= high:
            raise self.error(f"{value} is outside the range {low} to {high}")
        return value

    def number(self, may_be_huge: bool = False) -> float:
        if type(self.value) is float and abs(self.value) <= 1e15:
            return self.value
        value = self._expect((int, float), "a number")
        if not abs(value) <= (sys.float_info.max if may_be_huge else 1e15):
            raise self.error("expected a finite number" + " below 10^15" * (not may_be_huge))
        return float(value)

    def integers(self, columns: int | None = None, low: int = 0, high: int = _LARGEST) -> Ints:
        """A list of whole numbers, or of rows of them."""
        array = self._array(columns, "i")
        if array is None or (array.size and not low <= array.min() <= array.max() <= high):
            array = np.array([cell.integer(low, high) for cell in self._cells(columns)])
        return array.astype(np.int64).reshape((-1, columns) if columns else -1)

    def numbers(self, columns: int | None = None) -> Floats:
        array = self._array(columns, "if")
        if array is None or not (np.abs(array) <= 1e15).all():
            array = np.array([cell.number() for cell in self._cells(columns)])
        return array.astype(float).reshape((-1, columns) if columns else -1)

    def _array(self, columns: int | None, kinds: str) -> np.ndarray | None:
        """The fast path. None sends the caller through the cells, to find the one at fault."""
        rows = self._expect(list, "a list")
        if not rows:
            return np.zeros(0)
        try:
            array = np.array(rows)
        except ValueError:
            return None
        shape = (len(rows), columns) if columns else (len(rows),)
        return array if array.shape == shape and array.dtype.kind in kinds else None

    def _cells(self, columns: int | None) -> list[Field]:
        return [cell for row in self for cell in row.fixed(columns)] if columns else list(self)

    def check_format(self, name: str, newest: int) -> int:
        """Check the `format` and `version` keys, and return the version."""
        if not isinstance(self.value, dict) or self.value.get("format") != name:
            raise self.error(f'this is not a file of format "{name}"')
        version = self["version"].integer(1)
        if version > newest:
            raise self["version"].error(
                f"the file has version {version}, and this release reads up to {newest}: upgrade mbqc-lattice"
            )
        return version
