"""Which sweeps and rows a picture shows."""

from __future__ import annotations

import re

from ..errors import InputError

Choice = int | str | range | None


def chosen(choice: Choice, count: int, what: str) -> range | None:
    """A number, a `range`, or text: `3`, `2-5` (both ends included) or `all`."""
    if choice is None:
        return None
    if isinstance(choice, range):
        part = choice
    elif choice == "all":
        part = range(count)
    elif match := re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", str(choice)):
        part = range(int(match.group(1)), int(match.group(2) or match.group(1)) + 1)
    else:
        raise InputError(f'"{choice}" does not choose {what}s: write a number, a range such as 2-5, or all')
    if not part or part.step != 1 or part.start < 0 or part.stop > count:
        raise InputError(f"there is no {what} {choice}: the {what}s are 0 to {count - 1}")
    return part


def described(part: range, count: int, what: str) -> str:
    if len(part) == count:
        return f"all {count:,} {what}s" if count > 1 else f"its one {what}"
    return f"{what} {part[0]} of {count:,}" if len(part) == 1 else f"{what}s {part[0]}-{part[-1]} of {count:,}"
