"""`verify_schedule`: runs every check, and reports what was proved and how."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, dataclass

from ..codes.catalogue import is_known_code
from ..codes.decoding import correctable_errors
from ..codes.stabilizer import StabilizerCode
from ..errors import CheckError
from ..program.classical import TRUE
from ..program.model import Program
from ..schedule.schedule import Schedule
from ..schedule.sweep import Sweep
from ..support.wording import counted
from .check import Check, UndecidedError
from .comparison import compare_with_program
from .extract import extract, states_its_logic
from .final_state import SiteState, compare_with_state
from .repeats import repeats_whole_sweeps
from .tiled.extraction import extract_by_tiles
from .transcript import Extraction


@dataclass(frozen=True)
class Report:
    """What `verify` proved. It is true, like its `ok`, only if every check was proved.

    Attributes:
        checks: Each has a `name`, a `status`, the `claim` and the `method`. One that failed also has the `sweep`,
            the `layer` and the `site`, as far as they are known.
        ok: Whether every check was proved.
        status: "verified", "failed" or "undecided".

    Examples:
        >>> report = mbqc_lattice.verify(mbqc_lattice.compile("examples/ghz.qasm"))
        >>> report.status, report.checks[0].name
        ('verified', 'machine')
    """

    checks: tuple[Check, ...]

    @property
    def ok(self) -> bool:
        return all(check.status == "proved" for check in self.checks)

    def __bool__(self) -> bool:
        return self.ok

    @property
    def status(self) -> str:
        if self.ok:
            return "verified"
        return "failed" if any(check.status == "failed" for check in self.checks) else "undecided"

    def to_dict(self) -> dict[str, object]:
        """The report as `verify --json` prints it.

        Returns:
            A dictionary with `ok`, `status` and `checks`.

        Examples:
            >>> report = mbqc_lattice.verify(mbqc_lattice.compile("examples/ghz.qasm"))
            >>> report.to_dict()['ok']
            True
        """
        return {"ok": self.ok, "status": self.status, "checks": [asdict(check) for check in self.checks]}

    def __str__(self) -> str:
        return "\n".join((*map(str, self.checks), self.status))


def verify_schedule(
    schedule: Schedule, against: Program | SiteState | None = None, sweeps: Iterable[Sweep] | None = None
) -> Report:
    """`sweeps` replaces the schedule's own expansion, to check layers that were changed afterwards."""
    flows = "exact Pauli flows of each sweep under global pulses, with angled sites open"
    try:
        extraction = (sweeps is None and extract_by_tiles(schedule)) or extract(schedule, sweeps, with_stim=True)
    except CheckError as error:
        status = "undecided" if isinstance(error, UndecidedError) else "failed"
        return Report((Check("layers", status, error.cause, flows, error.sweep, error.layer, error.site),))
    flows += "; confirmed by stim"
    if extraction.tiles:
        flows = (
            f"exact Pauli flows of each of {extraction.tiles:,} tiles, with angled sites open; confirmed by stim."
            " Pulses join the tiles only where those flows allow"
        )
    legal = f"the layers of {counted(len(schedule.sweeps), 'sweep')} are legal, and no pulse reaches a holding row"
    one_operation = f"each sweep does one logical operation for every outcome ({extraction.flows:,} flows)"
    codes = " or ".join(map(_code_in_words, schedule.codes))
    stored = f"every storage window holds valid blocks of {codes}, and |0> elsewhere"
    stored += ", if there is no fault and the frames are applied"
    return Report(
        (
            Check(
                "machine",
                "proved",
                legal,
                f"the state of every site, followed through every layer ({extraction.bonds:,} bonds)",
            ),
            Check("sweeps", "proved", one_operation, flows),
            Check("storage", "proved", stored, "the flow of every stabilizer of every block written, with its frame"),
            *_decoding_checks(schedule, extraction),
            *_repeat_check(schedule),
            *_causality_check(schedule),
            compare_with_state(schedule, extraction.program, against)
            if isinstance(against, SiteState)
            else compare_with_program(schedule, extraction, against),
        )
    )


def _code_in_words(code: StabilizerCode) -> str:
    """A file's name for its code is only repeated if we know those very stabilizers under it."""
    if is_known_code(code):
        return f"the code {code.name!r}"
    return f"the schedule's own code, on {counted(code.n, 'site')}"


def _decoding_checks(schedule: Schedule, extraction: Extraction) -> list[Check]:
    checks = [_detector_check(extraction)] if extraction.detectors else []
    if not states_its_logic(schedule):
        checks += [_correction_check(code, extraction) for code in schedule.codes]
    return checks


def _detector_check(extraction: Extraction) -> Check:
    claim = f"each of the {extraction.detectors:,} detectors is 0 if there is no fault, whatever the state"
    return Check("detectors", "proved", claim, "the flow of every detector; `verify --faults` shows what they catch")


def _correction_check(code: StabilizerCode, extraction: Extraction) -> Check:
    corrected, errors = len(correctable_errors(code)), 3 * code.n
    claim = f"all {errors} single-qubit storage errors of each block are corrected when it is next read"
    if corrected < errors:
        claim = f"the code can correct only {corrected} of a block's {errors} single-qubit errors"
        claim += "; those are corrected" if corrected else ""
    if not extraction.blocks_read:
        claim = "no block is read after it was stored, so no storage error is corrected"
    method = f"each error against each flow and the decoder table ({counted(extraction.blocks_read, 'block')} read)"
    return Check("correction", "proved", claim, method)


def _repeat_check(schedule: Schedule) -> list[Check]:
    claims = []
    if schedule.repeated_layers:
        claims.append(f"layers 0 to {schedule.repeated_layers - 1} touch no data")
    if any(repeats_whole_sweeps(sweep.until) and sweep.until and sweep.until.when == TRUE for sweep in schedule.sweeps):
        claims.append("older rows only wait in the sweeps that repeat on their checks")
    if schedule.decoded_repeats:
        claims.append("older rows end where they began in the sweeps that repeat on a decoded bit")
    claim = f"{', '.join(claims)}, and their checks pass if there is no fault"
    return [Check("repeat", "proved", claim, "the sites of every layer, and the flow of every check")] if claims else []


def _causality_check(schedule: Schedule) -> list[Check]:
    claim = (
        "every basis is decoded from earlier detectors, and a magic state touches no data until its checks pass;"
        f" magic states: {schedule.magic_states:,}, unprotected steps: {schedule.angle_count - schedule.magic_states:,}"
    )
    method = "each basis against the horizons of the sweeps that it needs; both readouts of each choice are proved"
    return [Check("causality", "proved", claim, method)] if schedule.angle_count and states_its_logic(schedule) else []
