"""Turns annotated functions into machine code when their module is imported, and keeps that code on disk."""

import hashlib
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import IO, Annotated, Any, TypeVar, cast, get_origin, get_type_hints

import numba
import numpy as np
from numba.core import event, types
from numpy.typing import NDArray

from lagflow.pipelines.outcome import Monitor
from lagflow.pipelines.search.record import Stopped

Ints = Annotated[NDArray[np.int64], types.int64[::1]]
IntRows = Annotated[NDArray[np.int64], types.int64[:, ::1]]
Indexes = Annotated[NDArray[np.int32], types.int32[::1]]
IndexRows = Annotated[NDArray[np.int32], types.int32[:, ::1]]
Floats = Annotated[NDArray[np.float32], types.float32[::1]]
FloatRows = Annotated[NDArray[np.float32], types.float32[:, ::1]]
Function = TypeVar("Function", bound=Callable[..., Any])

# Numba tests every signed index for being negative, which is too slow for an inner loop.
unsigned = cast(Callable[[Any], int], np.uint32)
signed = cast(Callable[[Any], int], np.int64)

NOTICE = "Compiling the built-in search. This happens once and takes up to 30 s."
# Kernels allocate nothing, so they can do without reference counts, which would sit in their inner loops.
OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compiles a function for the types in its annotations. It runs without the GIL."""
    hints = get_type_hints(function, include_extras=True)
    signature = tuple(_numba_type(hint) for name, hint in hints.items() if name != "return")
    folder, settings = cache_folder(), cast(Any, numba.config)
    previous, settings.CACHE_DIR = settings.CACHE_DIR, str(folder or "")
    try:
        return cast(Function, numba.njit(signature, nogil=True, cache=bool(folder), **OPTIONS)(function))
    finally:
        settings.CACHE_DIR = previous


def inlined(function: Function) -> Function:
    """Marks a helper that is compiled into the kernels that call it."""
    options: dict[str, Any] = {**OPTIONS, "forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


def _numba_type(hint: Any) -> Any:
    if get_origin(hint) is Annotated:
        return hint.__metadata__[0]
    if issubclass(hint, tuple):
        fields = get_type_hints(hint, include_extras=True).values()
        return cast(Any, types.BaseTuple).from_types([_numba_type(field) for field in fields], hint)
    return {int: types.int64, float: types.float64, bool: types.boolean}[hint]


@cache
def cache_folder() -> Path | None:
    """The first place that can be written to. With none, every process compiles for itself."""
    # Numba notices only changes to a kernel's own file, but kernels take in code from the others.
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    for root in _cache_roots():
        folder = root / f"kernels-{hashlib.sha256(sources).hexdigest()[:12]}"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _cache_roots() -> Iterator[Path]:
    for variable in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"):
        if chosen := os.environ.get(variable):
            yield Path(chosen, "lagflow")
    with suppress(RuntimeError):
        yield Path.home() / ".cache" / "lagflow"
    with suppress(OSError, AttributeError):
        private = Path(tempfile.gettempdir(), f"lagflow-{os.getuid()}")
        private.mkdir(mode=0o700, exist_ok=True)
        # Cached kernels are code, so a folder that another user could have filled will not do.
        if private.lstat().st_uid == os.getuid() and not private.lstat().st_mode & 0o077:
            yield private


class _Watcher(event.Listener):
    """Hears of every compiler pass, and so of none when the cache has all the kernels."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._announced = False

    def still_compiling(self) -> None:
        if not self._announced:
            self._announced = True
            self._monitor.on_notice(NOTICE)
        if self._monitor.stop.is_set():
            raise Stopped

    def on_start(self, event: object) -> None:
        self.still_compiling()

    def on_end(self, event: object) -> None:
        """Only the start of a pass is a safe place to stop."""


@contextmanager
def watched(monitor: Monitor) -> Iterator[None]:
    """Import kernels inside this: it announces compiling, heeds a stop, and lets one process compile for all."""
    watcher, folder = _Watcher(monitor), cache_folder()
    with cast(Any, event).install_listener("numba:run_pass", watcher):
        if folder is None or (folder / "filled").exists():
            yield
            return
        with (folder / "lock").open("w") as lock:
            while _is_taken(lock) and not (folder / "filled").exists():
                watcher.still_compiling()
                time.sleep(0.1)
            yield
            (folder / "filled").touch()


def _is_taken(lock: IO[str]) -> bool:
    """Takes the lock if it is free. It only saves work, so a system without locks goes ahead."""
    try:
        import fcntl

        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (ImportError, OSError) as cause:
        return isinstance(cause, BlockingIOError)
    return False
