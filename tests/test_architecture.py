"""Imports run one way: docs/architecture.md has the table."""

import ast

import pytest

import mbqc_lattice
from tests.conftest import ROOT

BASE = {"arrays", "errors", "files", "formats", "garbage", "gf2", "jsonfile", "limits", "notebook", "progress"}
LATTICE = {"graphs", "codes", "program", "planning", "lattice"}
MAY_IMPORT = {
    "graphs": set(),
    "codes": {"graphs"},
    "optics": {"codes"},
    "program": set(),
    "frontends": {"graphs", "program"},
    "planning": {"program"},
    "optimize": {"graphs", "program"},
    "lattice": LATTICE,
    "protocols": LATTICE | {"optimize"},
    "verify": LATTICE - {"planning"},
    "draw": LATTICE - {"planning"} | {"verify"},
    "simulate": LATTICE - {"planning"} | {"verify"},
}
COMPILER_ONLY = {"assembly", "board", "bridges", "floor", "synthesis", "wiring", "channel", "dependencies"}


def imports_of(package):
    for path in (ROOT / "mbqc_lattice" / package).rglob("*.py"):
        here = path.relative_to(ROOT / "mbqc_lattice").parts[:-1]
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = (*here[: len(here) + 1 - node.level], *(node.module.split(".") if node.module else ()))
                yield from ((*base, name.name) for name in node.names)


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_run_one_way(package):
    found = list(imports_of(package))
    assert found and {parts[0] for parts in found} <= MAY_IMPORT[package] | BASE | {package}
    if package in ("verify", "simulate", "draw"):
        assert not {parts[1] for parts in found if parts[0] == "lattice"} & COMPILER_ONLY


def test_public_functions_are_not_hidden_by_subpackages():
    assert all(callable(getattr(mbqc_lattice, name)) for name in mbqc_lattice.__all__)
