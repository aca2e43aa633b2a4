"""The `mbqc-lattice` command."""

from __future__ import annotations

import errno
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import click

from .. import __version__
from ..errors import CheckError, InputError, InputWarning
from ..support.files import protecting_inputs
from ..support.progress import showing_progress
from . import codes, draw, estimate, graphs, listings, noise, optics, outputs, papers, schedules
from .explained import ExplainedGroup


@contextmanager
def _watching_standard_output() -> Iterator[None]:
    """Every other file is written through `support.files`, which reports its own errors."""
    try:
        if sys.stdout is None:
            raise OSError(errno.EBADF, "it is closed")
        try:
            yield
        finally:
            sys.stdout.flush()
    except OSError as error:
        if error.filename or error.errno not in (errno.EPIPE, errno.ENOSPC, errno.EBADF, errno.EFBIG, errno.EIO):
            raise
        if sys.stdout is not None:
            # Python would try to write what is left once more as it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise InputError(f"cannot write to standard output: {str(error.strerror).lower()}") from None


class _Commands(ExplainedGroup):
    """Left to itself, click ends with status 1 on a broken pipe, which here means that a check failed."""

    def make_context(self, *arguments: Any, **options: Any) -> click.Context:
        with _watching_standard_output():
            return super().make_context(*arguments, **options)

    def invoke(self, ctx: click.Context) -> Any:
        with _watching_standard_output():
            return super().invoke(ctx)


@click.group(
    cls=_Commands,
    listings=[listings.WORDS],
    examples=[
        "compile cluster -o cluster.json",
        "verify cluster.json --against cluster",
        "draw cluster.json -o cluster.html",
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="mbqc-lattice")
def cli() -> None:
    """Compile circuits and MBQC patterns for a lattice whose only entangling gate is a global CZ pulse.

    MBQC is measurement-based quantum computing. Each command has its own --help, with examples. The files that
    they name under examples/ and layouts/ are in the source repository.

    Exit status: 0 done, 1 a check failed, 2 bad input or usage.
    """


for command in (
    schedules.compile_command,
    schedules.bind_command,
    schedules.verify_command,
    schedules.run_command,
    outputs.state_command,
    outputs.expectation_command,
    schedules.export_command,
    draw.draw_command,
    estimate.estimate_command,
    noise.noise_command,
    noise.scan_command,
    codes.code_command,
    codes.tile_command,
    graphs.graph_commands,
    optics.optics_commands,
    papers.papers_command,
):
    cli.add_command(command)


def execute(arguments: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    try:
        with warnings.catch_warnings(), showing_progress(), protecting_inputs():
            warnings.simplefilter("always", InputWarning)
            once = cache(lambda text: click.echo(f"warning: {text}", err=True))
            warnings.showwarning = lambda message, *_: once(str(message))
            return int(cli.main(arguments, "mbqc-lattice", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        return 2
    except click.Abort:
        return _fail("interrupted", 130)
    except InputError as error:
        return _fail(str(error), 2)
    except CheckError as error:
        return _fail(f"the schedule is not valid: {error}", 1)
    except MemoryError:
        return _fail("this job needs more memory than the machine has", 2)


def _fail(message: str, status: int) -> int:
    click.echo(f"error: {message}", err=True)
    return status


def main() -> None:
    sys.exit(execute())
