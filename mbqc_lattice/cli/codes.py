"""The `code` and `tile` commands."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import click

from ..errors import located
from . import listings
from .common import json_option, output_option, refuse_overwriting, report
from .explained import ExplainedCommand

_MOST_SETS_PRINTED = 12
_VERDICTS = {True: "holds", False: "FALSE", None: "undecided"}


def _bounds(bounds: list[int] | None) -> str:
    if bounds is None:
        return "none"
    return str(bounds[0]) if bounds[0] == bounds[1] else f"{bounds[0]} to {bounds[1]}"


def _lines(found: Mapping[str, Any], full: bool) -> Iterator[str]:
    yield f"{found['name']}: [[{found['n']}, {found['k']:.3g}, {_bounds(found['d_bounds'])}]]"
    if found["witness"]:
        yield f"witness: {found['witness']}"
    if found["stabilizers"] is None:
        yield "the codewords do not span a stabilizer code"
        return
    answers = {True: "yes", False: "no", None: "undecided"}
    yield f"X distance: {_bounds(found['d_x_bounds'])}; Z distance: {_bounds(found['d_z_bounds'])}"
    yield f"CSS: {answers[found['css']]}; degenerate: {answers[found['degenerate']]}"
    for key, title in (("stabilizers", "stabilizers"), ("logical_x", "logical X"), ("logical_z", "logical Z")):
        yield f"{title}: {' '.join(found[key]) or 'none'}"
    yield "syndromes:"
    entries = [f"{error:>4} {syndrome}" for error, syndrome in found["syndromes"].items()][1:]
    yield from ("  ".join(entries[start : start + 3]) for start in range(0, len(entries), 3))
    yield f"collisions:{'' if found['collisions'] else ' none'}"
    for collision in found["collisions"]:
        yield f"  {' '.join(collision['errors'])}: {'harmless' if collision['harmless'] else 'cannot all be corrected'}"
    erasures = found["erasures"]
    yield f"correctable erasures:{'' if erasures['by_size'] else ' none'}"
    for size in erasures["by_size"]:
        sets = size["sets"] if size["sets"] and (full or len(size["sets"]) <= _MOST_SETS_PRINTED) else ()
        listed = "".join(f" {{{','.join(map(str, qubits))}}}" for qubits in sets)
        yield f"  size {size['size']}: {size['correctable']:,} of {size['of']:,}{listed}"
    if not erasures["complete"]:
        yield "  larger sets were not counted; any set smaller than the distance is correctable"
    yield f"graph form: {' '.join(f'{a}-{b}' for a, b in found['graph']['edges'])}"
    gates = ", ".join(f"{gate} on {vertex}" for vertex, gate in found["graph"]["gates"].items())
    yield f"  after: {gates or 'no gates'}"
    yield f"encoder, in stim, from |0> on the first {found['n'] - found['k']} qubits:"
    lines = found["encoder"].splitlines()
    yield "  " + "; ".join(lines) if full or len(found["encoder"]) < 1500 else "  long; --full or --json prints it"


@click.command(
    "code",
    cls=ExplainedCommand,
    listings=[listings.CODES],
    examples=[
        "code steane --distance 3",
        "code examples/four-two-two.txt",
        "code five-qubit --encoder examples/encoder.qasm",
    ],
)
@click.argument("code", metavar="NAME|FILE", required=False)
@click.option("--distance", type=int, metavar="D", help="Check that this is the distance.")
@click.option("--codewords", metavar="FILE", help="Check that the states in this file span the code.")
@click.option(
    "--knill-laflamme",
    type=int,
    metavar="WEIGHT",
    help="Check the conditions for correcting every error on up to WEIGHT qubits.",
)
@click.option(
    "--encoder",
    metavar="FILE",
    help="Check that this circuit or .lattice file encodes the code. With no code, analyse the one that it makes.",
)
@click.option(
    "--data-qubits",
    metavar="N,N,...",
    help="The encoder's qubits that hold the data, from 0.  [default: the first, or those that suit the code best]",
)
@click.option("--full", is_flag=True, help="Print long lists too.")
@json_option
def code_command(
    code: str | None,
    distance: int | None,
    codewords: str | None,
    knill_laflamme: int | None,
    encoder: str | None,
    data_qubits: str | None,
    full: bool,
    as_json: bool,
) -> None:
    """Analyse a code, or list the named codes.

    It prints the distance, stabilizers, logical operators, syndromes and an encoder. The exit status is 1 unless
    every check that you ask for holds.
    """
    from .. import codes

    if data_qubits is not None and (encoder is None or not re.fullmatch(r"\d{1,9}(,\d{1,9})*", data_qubits)):
        raise click.UsageError("--data-qubits goes with --encoder, and takes numbers such as 0 or 0,1.")
    if code is None and encoder is None:
        report(as_json, list(codes.NAMES), "\n".join(codes.NAMES))
        return
    source: Any = code and codes.catalogue.read_code(code)
    about_encoder: list[Any] = []
    if encoder is not None:
        source, about_encoder = _with_encoder(encoder, source, data_qubits)
    if source is None:
        report(as_json, {"claims": about_encoder}, "FALSE: {claim}: {reason}".format(**about_encoder[0]))
        raise click.exceptions.Exit(1)
    found, claims = codes.analyze(source), codes.check(source, distance, codewords, knill_laflamme) + about_encoder
    lines = [*_lines(found, full), *(f"{_VERDICTS[c['holds']]}: {c['claim']}: {c['reason']}" for c in claims)]
    report(as_json, {**found, "claims": claims}, "\n".join(lines))
    if not all(claim["holds"] for claim in claims):
        raise click.exceptions.Exit(1)


def _with_encoder(encoder: str, code: Any, data_qubits: str | None) -> tuple[Any, list[Any]]:
    """The code to analyse, which is the encoder's own if none is given, and the claim about the encoder."""
    from ..api import check_encoder
    from ..codes.stabilizer import StabilizerCode

    found = check_encoder(encoder, code, inputs=None if data_qubits is None else list(map(int, data_qubits.split(","))))
    claim = {"claim": f"{encoder} encodes {'this' if code else 'a'} code", **found}
    if code is None and found["holds"]:
        code = StabilizerCode(
            Path(encoder).stem, tuple(found["stabilizers"]), tuple(found["logical_x"]), tuple(found["logical_z"])
        )
    return code, [claim]


@click.command(
    "tile",
    cls=ExplainedCommand,
    listings=[listings.CODES],
    examples=["tile bit-flip --effort 0 -o layout.json", "compile examples/ghz.qasm -o ghz.json --code layout.json"],
)
@click.argument("code", metavar="NAME|FILE")
@output_option
@click.option("--seed", type=int, default=0, show_default=True, help="Seeds the search.")
@click.option(
    "--effort",
    type=click.IntRange(0, 100_000),
    default=1,
    show_default=True,
    help="How long to search. Each unit takes some seconds.",
)
@click.option(
    "--crossings/--no-crossings",
    default=True,
    help="Allow sites that are measured and prepared again between the two pulses. With none, "
    "`compile --objective time` saves a round of measurements in each sweep.  [default: crossings]",
)
@json_option
def tile_command(code: str, output: str, seed: int, effort: int, crossings: bool, as_json: bool) -> None:
    """Search for a small layout of a code's block on the lattice.

    The code must hold one logical qubit. Give the file that this writes to `compile --code`.
    """
    from ..codes.catalogue import stabilizer_code
    from ..protocols.wheel.codes import make_layout
    from ..protocols.wheel.tiles import wheel_gadget
    from ..support.files import atomic_write

    refuse_overwriting(output, code)
    with located(code):
        layout = make_layout(stabilizer_code(code), seed, effort, crossings)
        wheel_gadget(layout)  # solving for its dependencies proves that it works
    options = f"--seed {seed} --effort {effort}" + ("" if crossings else " --no-crossings")
    with atomic_write(output) as stream:
        stream.write(layout.to_text(f"mbqc-lattice tile {shlex.quote(code)} {options} -o FILE"))
    value = {"sites": layout.sites, "measurements": layout.measurements}
    report(as_json, value, "{}: {sites} sites and {measurements} measurements a row".format(output, **value), output)
