"""Imports run one way, and no code asks which protocol made a schedule. docs/architecture.md has the table."""

import ast
from functools import cache

import networkx as nx
import pytest

from mbqc_lattice.protocols.table import PROTOCOLS
from tests.conftest import ROOT

SOURCE = ROOT / "mbqc_lattice"
LOGICAL = {"graphs", "codes", "program", "frontends", "optimize"}
READING = LOGICAL | {"machine", "schedule"}
USING = READING | {"verification", "by_hand"}
BUILDING = READING | {"planning", "routing"}
EVERYTHING = BUILDING | USING | {"protocols", "compiler", "exports", "simulation", "drawing", "optics", "noise"}
MAY_IMPORT = {
    "support": set(),
    "graphs": set(),
    "codes": {"graphs"},
    "optics": {"codes"},
    "program": set(),
    "frontends": {"graphs", "program"},
    "optimize": {"graphs", "program"},
    "machine": set(),
    "schedule": {"machine", "codes", "program"},
    "planning": READING,
    "routing": BUILDING,
    "protocols": BUILDING | {"by_hand"},
    "compiler": BUILDING | {"protocols"},
    "verification": READING - {"optimize"},
    "by_hand": READING,
    "exports": USING,
    "simulation": USING | {"exports"},
    "drawing": USING | {"exports"},
    "inspection": EVERYTHING,
    "noise": EVERYTHING,
    "estimation": EVERYTHING,
    "papers": EVERYTHING,
}


@cache
def trees():
    """By module, as a tuple of names. A package is the module `__init__`."""
    return {
        path.relative_to(SOURCE).with_suffix("").parts: ast.parse(path.read_text()) for path in SOURCE.rglob("*.py")
    }


@cache
def import_graph():
    """Imports inside functions, and those for type checking, count too."""
    graph = nx.DiGraph()
    for module, tree in trees().items():
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = (*module[: -node.level], *(node.module.split(".") if node.module else ()))
                for name in node.names:
                    choices = ((*base, name.name), (*base, name.name, "__init__"), base, (*base, "__init__"))
                    graph.add_edge(module, next(choice for choice in choices if choice in trees()))
    return graph


def test_every_package_is_in_the_table():
    assert {module[0] for module in trees()} == {*MAY_IMPORT, "errors", "api", "cli", "__init__", "__main__"}


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_run_one_way(package):
    found = {imported[0] for module, imported in import_graph().edges if module[0] == package}
    assert found and found <= MAY_IMPORT[package] | {"errors", "support", package}


def test_there_is_no_import_cycle():
    assert [sorted(part) for part in nx.strongly_connected_components(import_graph()) if len(part) > 1] == []


def test_each_protocol_is_one_folder_that_the_others_leave_alone():
    assert {module[1] for module in trees() if module[0] == "protocols" and len(module) > 2} == set(PROTOCOLS)
    users = {
        module[:2]
        for module, imported in import_graph().edges
        if imported[0] == "protocols" and imported[1] in PROTOCOLS and module[:2] != imported[:2]
    }
    # The wheel's layouts are made by `tile` and checked by `verify`. Joo and Feder's claims are about their protocol.
    assert users == {("cli", "codes"), ("inspection", "layouts"), ("papers", "joo_feder")}


def test_no_code_asks_which_protocol_made_a_schedule():
    def names_a_protocol(node):
        return getattr(node, "attr", None) == "protocol" or (isinstance(node, ast.Constant) and node.value in PROTOCOLS)

    comparisons = [
        (module, node.lineno)
        for module, tree in trees().items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Compare) and any(map(names_a_protocol, ast.walk(node)))
    ]
    assert comparisons == []


def test_only_the_protocols_and_the_migration_know_of_patches():
    """The catalogue names the family of square patches. All else reads what a tile declares."""
    users = {module[:2] for module, imported in import_graph().edges if imported == ("codes", "patch")}
    assert users == {("protocols", "surface"), ("schedule", "migration"), ("codes", "catalogue")}

    def is_about_patches(node):
        """A local variable may hold a patch in a picture, or an estimate's errors on patches."""
        name = getattr(node, "attr", None) or getattr(node, "id", "")
        is_local = isinstance(node, ast.Name) and name in ("patch", "patches")
        return not is_local and "patch" in name.lower().replace("dispatch", "")

    questions = [
        (module, node.lineno)
        for module, tree in trees().items()
        if module[0] != "protocols" and module[:2] not in {("schedule", "migration"), ("codes", "catalogue")}
        for node in ast.walk(tree)
        if isinstance(node, ast.If | ast.IfExp | ast.While) and any(map(is_about_patches, ast.walk(node.test)))
    ]
    assert questions == []


def test_only_the_migration_knows_of_older_files():
    old_keys = {"repeat_until", "retry_tile", "choices", "switches", "results", "checked", "patch"}
    found = {
        module
        for module, tree in trees().items()
        for node in ast.walk(tree)
        if module[0] == "schedule" and isinstance(node, ast.Constant) and node.value in old_keys
    }
    # The table of parameters has a key `switches` of its own.
    assert found == {("schedule", "migration"), ("schedule", "parameters_file")}


def test_the_folders_of_tests_mirror_the_packages():
    packages = {module[0] for module in trees() if len(module) > 1}
    assert packages <= {path.parent.name for path in (ROOT / "tests").glob("*/test_*.py")}
