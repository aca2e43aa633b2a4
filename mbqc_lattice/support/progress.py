"""Progress bars. They are silent unless the command line has switched them on, and stderr is a terminal."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

_wanted = ContextVar("progress", default=False)
_DELAY_SECONDS = 0.5


@contextmanager
def showing_progress() -> Iterator[None]:
    token = _wanted.set(sys.stderr.isatty())
    try:
        yield
    finally:
        _wanted.reset(token)


@contextmanager
def progress(total: int, label: str, unit: str) -> Iterator[Callable[[int], object]]:
    """Gives a function to call with each amount done."""
    if not _wanted.get():
        yield lambda amount: None
        return
    from tqdm import tqdm

    with tqdm(total=total, desc=label, unit=unit, unit_scale=total > 9999, delay=_DELAY_SECONDS, leave=False) as bar:
        yield bar.update


def tracked(items: Iterable[Item], total: int, label: str, unit: str = "sweep") -> Iterator[Item]:
    with progress(total, label, unit) as advance:
        for item in items:
            yield item
            advance(1)
