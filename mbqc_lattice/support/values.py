"""Files of plain data, each read by its own parser into dictionaries, lists and arrays. Nothing is ever run."""

from __future__ import annotations

import ast
import io
import re
import textwrap
import warnings
import zipfile
from collections.abc import Callable
from typing import Any

import numpy as np

from ..errors import InputError, located
from . import limits
from .files import TextFile
from .jsonfile import parse_json, without_repeats

_MOST_BYTES = 64 * 2**20
# Calls that stand for their argument, as printed by numpy, networkx, stim and Qiskit or typed for them.
_WRAPPERS = re.compile(r"(as)?array|matrix|u?int\d*|float\d*|bool_?|str_|(Edge|Node)\w*View|Graph|PauliString")


class Assignments(dict[str, Any]):
    """The names that a file gives to its values."""


def python_value(file: TextFile) -> Any:
    """A literal list or dictionary, or some assignments of literals. None if the text is neither."""
    if not re.search(r"[\[{]", file.text) or len(file.text) > _MOST_BYTES:
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            body = ast.parse(textwrap.dedent(file.text)).body
        body = [statement for statement in body if not isinstance(statement, ast.Import | ast.ImportFrom)]
        if len(body) == 1 and isinstance(body[0], ast.Expr):
            value = _literal(body[0].value, file)
            # A line of fields with commas between them would pass for a tuple.
            is_line = isinstance(value, tuple) and not all(isinstance(part, list) for part in value)
            return None if is_line else value
        pairs = []
        for statement in body:
            if not isinstance(statement, ast.Assign):
                return None
            pairs += [(ast.unparse(name), _literal(statement.value, file)) for name in statement.targets]
        return Assignments(without_repeats(file, pairs)) or None
    except InputError:
        raise
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return None


def _literal(node: Any, file: TextFile) -> Any:
    """What `ast.literal_eval` gives, but it also looks through wrappers, and notices a key that is given twice."""
    match node:
        case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name), args=[inner]) if _WRAPPERS.fullmatch(name):
            return _literal(inner, file)
        case ast.List(elts=parts) | ast.Set(elts=parts):
            return [_literal(part, file) for part in parts]
        case ast.Tuple(elts=parts):
            return tuple(_literal(part, file) for part in parts)
        case ast.Dict(keys=keys, values=values):
            pairs = zip(keys, values, strict=True)
            return without_repeats(file, [(_literal(key, file), _literal(value, file)) for key, value in pairs])
        case ast.Name(id="true" | "false" as name):
            return name == "true"
    return ast.literal_eval(node)


def _json(file: TextFile) -> Any:
    try:
        return parse_json(file).value
    except InputError:
        if (value := python_value(file)) is None:
            raise
        return value


def _yaml(file: TextFile) -> Any:
    import yaml

    class Loader(yaml.SafeLoader):
        def construct_mapping(self, node: Any, deep: bool = False) -> dict[Any, Any]:
            return without_repeats(file, self.construct_pairs(node, deep=True))

        def construct_yaml_int(self, node: Any) -> Any:
            # YAML takes the bits 0110 for an octal number.
            return node.value if re.fullmatch(r"0\d+", node.value) else super().construct_yaml_int(node)

    Loader.add_constructor("tag:yaml.org,2002:int", Loader.construct_yaml_int)
    try:
        # Aliases of aliases can stand for a value of any size.
        if sum(isinstance(token, yaml.AliasToken) for token in yaml.scan(file.text)) > 8:
            raise file.error("this YAML has too many aliases: write their values out", 1)
        return yaml.load(file.text, Loader)
    except (yaml.YAMLError, TypeError, RecursionError) as error:
        line = mark.line + 1 if (mark := getattr(error, "problem_mark", None)) else 1
        raise file.error(f"not usable YAML: {getattr(error, 'problem', error)}", line) from None


def _matrix_market(file: TextFile) -> Any:
    from scipy.io import mminfo, mmread

    if field := re.search(r"(?m)^%.*\bField:\s*(GF\((?!2(\^1)?\)).*?\))", file.text):
        raise file.error(f"this matrix is over {field[1]}, and qubits need GF(2)", file.line_at(field.start()))
    data = (file.text.strip() + "\n").encode()
    try:
        rows, columns, entries, *_ = mminfo(io.BytesIO(data))
        limits.check_limit(max(rows, columns), limits.QUBITS, "rows or columns")
        if entries > 2 * len(data):
            raise ValueError("it announces more entries than it holds")
        return _dense(mmread(io.BytesIO(data)))
    except (ValueError, OverflowError, RuntimeError) as error:
        line = re.match(r"Line (\d+): ", str(error))
        cause = str(error)[line.end() if line else 0 :]
        raise file.error(f"not a usable Matrix Market file: {cause}", int(line.group(1)) if line else 1) from None


def _dense(matrix: Any) -> np.ndarray:
    return matrix.toarray() if hasattr(matrix, "toarray") else matrix


def numpy_value(file: TextFile, data: bytes) -> Any:
    """The array of an .npy file or of scipy's sparse .npz, or the arrays of any other .npz by their names."""
    try:
        with located(file.name):
            if not zipfile.is_zipfile(io.BytesIO(data)):
                return np.load(io.BytesIO(data), allow_pickle=False)
            size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
            limits.check_limit(size, _MOST_BYTES, "bytes of matrices")
            arrays = Assignments((key, np.asarray(value)) for key, value in np.load(io.BytesIO(data)).items())
            if not {"format", "shape", "data"} <= arrays.keys():
                return arrays
            from scipy.sparse import load_npz

            limits.check_limit(int(arrays["shape"].max()), limits.QUBITS, "rows or columns")
            sparse = load_npz(io.BytesIO(data))
            if hasattr(sparse, "check_format"):
                sparse.check_format()
            return _dense(sparse)
    except InputError:
        raise
    except (ValueError, OSError, EOFError, KeyError, MemoryError, zipfile.BadZipFile) as error:
        raise file.error(f"this is not a numpy file of numbers: {str(error).split('.')[0]}") from None


PARSERS: dict[str, Callable[[TextFile], Any]] = {"json": _json, "yaml": _yaml, "matrix-market": _matrix_market}
