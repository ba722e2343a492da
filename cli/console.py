"""Data to standard output; progress, warnings and errors to standard error."""

import io
import os
import shutil
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from lagflow.instances.errors import LagflowWarning, ReadingWarning


class ClosedPipe(BaseException):
    """Whoever read the output has gone. It is no `OSError`, which typer would turn into exit code 1."""


def set_up() -> None:
    for name in "stdin", "stdout", "stderr":
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "r" if name == "stdin" else "w"))  # noqa: SIM115, PTH123
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def show_warnings() -> None:
    """lagflow's own, each once. Those of libraries are for developers."""
    shown = set()

    def show(message: Warning | str, *details: object, **more: object) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            tell(f"warning: {message}")

    warnings.simplefilter("ignore")
    warnings.simplefilter("always", LagflowWarning)
    warnings.showwarning = show


def leave_to_read_back() -> None:
    """For a command that shows how a table was read, and so need not warn of it too."""
    warnings.simplefilter("ignore", ReadingWarning)


def tell(message: str) -> None:
    # A log that has gone away is no reason to lose a run.
    with suppress(OSError):
        print(message, file=sys.stderr, flush=True)


def error(message: str) -> None:
    tell(f"error: {message}")


@contextmanager
def standard_output() -> Iterator[BinaryIO]:
    try:
        yield sys.stdout.buffer
        sys.stdout.flush()
    except BrokenPipeError:
        raise ClosedPipe from None


def emit(data: bytes) -> None:
    with standard_output() as stream:
        view = memoryview(data)
        while view:  # Unbuffered output may take only a part.
            view = view[stream.write(view) :]


def show(lines_for_width: Callable[[int], Iterable[tuple[str, str]]]) -> None:
    """Lines with their styles: in colour and at its width on a terminal, and plain anywhere else."""
    from lagflow.pipelines.report.terminal import FILE_WIDTH, as_plain_text

    if not sys.stdout.isatty():
        emit(as_plain_text(lines_for_width(FILE_WIDTH)).encode(errors="backslashreplace"))
        return
    from rich.console import Console

    terminal = Console()
    for text, style in lines_for_width(shutil.get_terminal_size().columns):
        terminal.out(text, style=style, highlight=False)
