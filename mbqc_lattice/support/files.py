"""Every file is read and written here, so all formats share one set of rules."""

from __future__ import annotations

import codecs
import io
import os
import re
import shutil
import signal
import sys
import threading
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from ..errors import InputError
from . import limits

PathLike = str | os.PathLike[str]

_GZIP_LEVEL = 3  # higher levels take several times as long, and save little more
# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STOP_SIGNALS = [number for number in signal.Signals if number.name in ("SIGTERM", "SIGHUP")]
_files_read: ContextVar[set[str]] = ContextVar("files_read")


@dataclass(frozen=True)
class TextFile:
    """Decoded text with `\\n` line ends, and the name that errors call it by."""

    name: str
    text: str

    @property
    def path(self) -> Path:
        """Without the extension of a compressed file."""
        return unpacked_name(self.name)

    def line_at(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def line_of(self, part: str) -> int:
        """Where some text first stands, for a parser that keeps no positions."""
        return self.line_at(max(self.text.find(part), 0))

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(cause, self.name, line)


def _is_packed(path: PathLike) -> bool:
    return os.fspath(path).lower().endswith(".gz")


def is_stream(path: PathLike) -> bool:
    """Standard output, a pipe or a device: what is written there cannot be read back."""
    return path == "-" or (os.path.exists(path) and not os.path.isfile(path))


def unpacked_name(path: PathLike) -> Path:
    return Path(os.fspath(path)[: -len(".gz")] if _is_packed(path) else path)


def read_bytes(path: PathLike) -> tuple[str, bytes]:
    """The name that errors call a file by, and its content, unpacked if it is gzip. `-` is standard input."""
    name = "<stdin>" if path == "-" else os.fspath(path)
    try:
        if path == "-":
            data = sys.stdin.buffer.read(limits.FILE_BYTES + 1) if sys.stdin else b""
        else:
            with open(path, "rb") as stream:
                data = stream.read(limits.FILE_BYTES + 1)
            _files_read.get(set()).add(os.path.realpath(path))
    except OSError as error:
        raise InputError(f"cannot read the file: {_reason(error)}", name) from None
    if data.startswith(b"\x1f\x8b") and len(data) <= limits.FILE_BYTES:
        data = _unpacked(data, name)
    if len(data) > limits.FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {limits.FILE_BYTES >> 20} MiB", name)
    return name, data


def _unpacked(data: bytes, name: str) -> bytes:
    import gzip
    import zlib

    try:
        return gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip file is damaged: {str(error).lower()}", name) from None


def read_text(path: PathLike) -> TextFile:
    """Read a file, or standard input for `-`, in whichever encoding it was saved."""
    return decoded(*read_bytes(path))


def decoded(name: str, data: bytes) -> TextFile:
    text = _decode(data, name).replace("\r\n", "\n").replace("\r", "\n")
    # Editors and web pages leave these behind; no format that we read gives them a meaning.
    text = text.replace("\ufeff", "").replace("\u200b", "").replace("\xa0", " ").rstrip("\x1a")
    if "\0" in text:
        raise InputError("this is not a text file", name, text.count("\n", 0, text.index("\0")) + 1)
    return TextFile(name, text)


def read_nonempty_text(path: PathLike) -> TextFile:
    file = read_text(path)
    if not file.text.strip():
        raise file.error("the file is empty", 1)
    return file


def check_cells(file: TextFile) -> None:
    """A spreadsheet's error begins with #, and so would pass for a comment."""
    if broken := re.search(r'(?m)(^|[,;\t])"?(#(N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!))', file.text):
        raise file.error(f"a cell of this line holds the spreadsheet's error {broken[2]}", file.line_at(broken.end()))


def _decode(data: bytes, name: str) -> str:
    """By the byte-order mark if there is one. A zero in the first two bytes means UTF-16 without a mark."""
    encoding = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:2].count(0) == 1 and len(data) % 2 == 0:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is not None:
            raise InputError(f"the file is damaged: it is not valid {encoding} ({error.reason})", name) from None
    # Our formats' syntax is ASCII, so a wrong guess of code page can only touch comments and names.
    return data.decode("cp1252", errors="replace")


def _reason(error: OSError) -> str:
    return (error.strerror or str(error)).lower()


@contextmanager
def protecting_inputs() -> Iterator[None]:
    """Refuse to write over any file that has been read, such as one that a program includes."""
    token = _files_read.set(set())
    try:
        yield
    finally:
        _files_read.reset(token)


@contextmanager
def atomic_write(path: PathLike, binary: bool = False, is_update: bool = False) -> Iterator[IO[Any]]:
    """Write a file whole or not at all. `-` is standard output, and a name that ends in .gz is compressed."""
    if path == "-":
        yield sys.stdout.buffer if binary else sys.stdout
        return
    if not is_update and os.path.isfile(path) and os.path.realpath(path) in _files_read.get(set()):
        raise InputError("the output would overwrite this input file", os.fspath(path))
    with _replacing(path) as raw, ExitStack() as stack:
        stream: Any = raw
        if _is_packed(path):
            import gzip

            # With no name or date in it, the same text is the same file.
            stream = stack.enter_context(gzip.GzipFile("", "wb", _GZIP_LEVEL, raw, mtime=0))
        if not binary:
            stream = io.TextIOWrapper(stream, "utf-8", newline="")
            stack.callback(stream.detach)
        yield stream


@contextmanager
def _replacing(path: PathLike) -> Iterator[IO[bytes]]:
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        if is_stream(path):
            # A pipe or a device cannot be replaced, and a directory fails here with its own reason.
            with open(path, "wb") as stream:
                yield stream
            return
        with _removed_at_the_end(draft):
            with open(draft, "wb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            os.replace(draft, target)
    except OSError as error:
        raise InputError(f"cannot write the file: {_reason(error)}", os.fspath(path)) from None


@contextmanager
def _removed_at_the_end(draft: Path) -> Iterator[None]:
    """Also if the process is told to stop, which by default would skip every `finally`."""

    def remove_and_stop(number: int, _: object) -> None:
        draft.unlink(missing_ok=True)
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    taken = []
    if threading.current_thread() is threading.main_thread():
        taken = [number for number in _STOP_SIGNALS if signal.getsignal(number) == signal.SIG_DFL]
    for number in taken:
        signal.signal(number, remove_and_stop)
    try:
        yield
    finally:
        draft.unlink(missing_ok=True)
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def locked(path: PathLike) -> Iterator[None]:
    """Keep other processes from updating a file. The lock is a file beside it, since an update replaces it."""
    from filelock import FileLock, Timeout

    if is_stream(path):
        yield
        return
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise InputError("cannot write the file: no such file or directory", os.fspath(path))
    lock = FileLock(target.with_name(f".{target.name}.lock"), blocking=False)
    try:
        lock.acquire()
    except Timeout:
        raise InputError("another process is writing this file: wait for it, or name another", str(path)) from None
    except OSError as error:
        raise InputError(f"cannot write the file: {_reason(error)}", os.fspath(path)) from None
    try:
        yield
    finally:
        with suppress(OSError):  # Windows cannot remove an open file
            os.unlink(lock.lock_file)
        lock.release()


def append_line(path: PathLike, line: str) -> None:
    if path == "-":
        print(line, flush=True)
        return
    data = f"{line}\n".encode()
    if _is_packed(path):
        import gzip

        data = gzip.compress(data, mtime=0)  # a gzip file may hold any number of parts
    try:
        with open(path, "ab") as stream:
            stream.write(data)
    except OSError as error:
        raise InputError(f"cannot write the file: {_reason(error)}", os.fspath(path)) from None


def layout_path(name: str) -> Path:
    """A file of `layouts/`, which is inside an installed package and beside a checkout's."""
    package = Path(__file__).parent.parent
    installed = package / "layouts"
    return (installed if installed.is_dir() else package.parent / "layouts") / name
