"""A scan's file: sinter's CSV format, also as a spreadsheet saves it again."""

from __future__ import annotations

import csv
import io
import json
import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..errors import InputError, located, warn
from ..support.files import PathLike, TextFile, append_line, atomic_write, is_stream, read_text
from .batches import Tally

_COLUMNS = ("shots", "errors", "discards", "seconds", "decoder", "strong_id", "json_metadata", "custom_counts")
_DELIMITERS = ",;\t "


class Batch(NamedTuple):
    """One row. Rows with the same identity add up."""

    identity: str
    metadata: Any
    tally: Tally
    decoder: str
    custom_counts: Mapping[str, int] = {}
    notes: Sequence[str] = ()  # the cells of any columns that the user added

    def line(self) -> str:
        import sinter

        counts = Counter(self.custom_counts)
        stats = sinter.TaskStats(
            strong_id=self.identity,
            decoder=self.decoder,
            json_metadata=self.metadata,
            custom_counts=counts,
            **self.tally._asdict(),
        )
        return stats.to_csv_line() + _more_cells(self.notes)


class ScanFile(NamedTuple):
    batches: list[Batch]
    added_columns: Sequence[str] = ()

    def totals(self) -> dict[str, tuple[Any, Tally]]:
        """By identity: the metadata, and the sum of the batches."""
        totals: dict[str, tuple[Any, Tally]] = {}
        for batch in self.batches:
            before = totals[batch.identity][1] if batch.identity in totals else Tally()
            totals[batch.identity] = (batch.metadata, before.plus(batch.tally))
        return totals


def _more_cells(cells: Sequence[str]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(["", *cells])
    return text.getvalue() if cells else ""


def _cells(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line.strip("\n ")], delimiter=delimiter, skipinitialspace=True))]


def read_scan_file(path: PathLike) -> ScanFile:
    return _parse(read_text(path))


def _parse(file: TextFile) -> ScanFile:
    lines = file.text.split("\n")
    rows = [(number, line) for number, line in enumerate(lines, 1) if line.strip(_DELIMITERS + '"')]
    rows = rows[1:] if rows and re.fullmatch(r'"?sep=."?\s*', rows[0][1]) else rows
    if not rows:
        return ScanFile([])
    for delimiter in _DELIMITERS:
        header = _cells(rows[0][1][:10_000], delimiter)
        names = [name.lower().replace(" ", "_") for name in header]
        if {"shots", "errors", "strong_id", "json_metadata"} <= set(names):
            break
    else:
        raise file.error("this is not a scan's file: it lacks the header of sinter's CSV format", rows[0][0])
    added = [index for index, name in enumerate(names) if name and name not in _COLUMNS]
    batches = []
    for number, line in rows[1:]:
        try:
            with located(file.name, number):
                batches.append(_batch(line, delimiter, names, added))
        except InputError:
            # A crash may have cut the last row short, which leaves it with no line end and no whole metadata.
            if number < len(lines) or "}" in line:
                raise
            warn(file.error("the last row is cut short, and is left out", number))
    return ScanFile(batches, [header[index] for index in added])


def _batch(line: str, delimiter: str, names: Sequence[str], added: Sequence[int]) -> Batch:
    try:
        cells = _cells(line, delimiter)
        row = dict(zip(names, cells, strict=False))
        shots, errors, discards = (_count(row.get(name, "0"), name) for name in ("shots", "errors", "discards"))
        tally = Tally(shots, errors, float(row.get("seconds", "0").replace(",", ".")), discards)
        metadata, counts = json.loads(row["json_metadata"]), json.loads(row.get("custom_counts") or "{}")
        notes = [cells[index] if index < len(cells) else "" for index in added]
        if any(cells[len(names) :]) or not tally.seconds >= 0 or not all(isinstance(n, int) for n in counts.values()):
            raise ValueError
        batch = Batch(row["strong_id"], metadata, tally, row.get("decoder", ""), counts, notes)
    except InputError:
        raise
    except (ValueError, KeyError, AttributeError, RecursionError, csv.Error):
        raise InputError("this row is not in sinter's CSV format") from None
    if not batch.identity:
        raise InputError("this row has no strong_id, so it cannot be told from the others")
    if errors + discards > shots:
        raise InputError("this row has more errors and discards than shots")
    return batch


def _count(text: str, column: str) -> int:
    """8.000 could be eight or eight thousand, and 1.2E+07 has lost digits."""
    if re.fullmatch(r"\d{1,3}([.,' \u202f]\d{3})+", text) and not re.fullmatch(r"\d+[.,]000", text):
        return int(re.sub(r"\D", "", text))
    if not re.fullmatch(r"\d{1,18}([.,]0{1,2})?", text):
        raise InputError(f'{column} must be a whole number with all its digits, not "{text[:30]}"')
    return int(re.split("[.,]", text)[0])


def resume(path: PathLike, metadata: Mapping[str, Any]) -> ScanFile:
    """Read the file if there is one, and write it again in sinter's own form, so that rows can be added.

    Sinter wants one `metadata` for each identity, so rows from an earlier release are brought up to date.
    """
    import sinter

    found = read_scan_file(path) if os.path.exists(path) and not is_stream(path) else ScanFile([])
    _say_what_cannot_be_resumed(found, metadata, path)
    lines = [batch._replace(metadata=metadata.get(batch.identity, batch.metadata)).line() for batch in found.batches]
    with atomic_write(path, is_update=True) as stream:
        stream.writelines(f"{line}\n" for line in (sinter.CSV_HEADER + _more_cells(found.added_columns), *lines))
    return found


def _say_what_cannot_be_resumed(found: ScanFile, metadata: Mapping[str, Any], path: PathLike) -> None:
    """An old point may be described as a new one is, and yet have been sampled on another schedule."""
    totals = found.totals()
    others = [old for identity, (old, _) in totals.items() if identity not in metadata and isinstance(old, dict)]
    fresh = [new for identity, new in metadata.items() if identity not in totals]
    if count := sum(any(_is_same_point(old, new) for old in others) for new in fresh):
        cause = f"{count} of these points cannot be resumed: the file has them for another schedule"
        warn(InputError(f"{cause}, perhaps an earlier release's. They are sampled anew, and both are kept", str(path)))


def _is_same_point(old: Mapping[str, Any], new: Mapping[str, Any]) -> bool:
    return "protocol" in old and all(new.get(key) == old[key] for key in old if key not in ("schedule", "source"))


def append(path: PathLike, batch: Batch) -> None:
    append_line(path, batch.line())
