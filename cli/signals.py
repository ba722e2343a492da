"""What SIGINT, SIGTERM and SIGHUP do: end the command at once, or, during a run, stop it with its best so far."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event


class Interrupted(BaseException):
    def __init__(self, number: int) -> None:
        self.number = number


def raise_on_signals() -> None:
    def interrupt(number: int) -> None:
        raise Interrupted(number)

    _handle(interrupt)


@contextmanager
def stop_on_signals() -> Iterator[Event]:
    """A signal sets the event, and ends the command only after the block, so that the block can save its work."""
    stop, received = Event(), []

    def note(number: int) -> None:
        received.append(number)
        # A second signal must not wait for the event's lock, which the first may hold.
        if len(received) == 1:
            stop.set()

    _handle(note)
    try:
        yield stop
    finally:
        raise_on_signals()
    if received:
        raise Interrupted(received[0])


def _handle(action: Callable[[int], None]) -> None:
    # nohup has told us to ignore SIGHUP.
    hangup = [] if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN else [signal.SIGHUP]
    for number in signal.SIGINT, signal.SIGTERM, *hangup:
        signal.signal(number, lambda number, frame: action(number))
