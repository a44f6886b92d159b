"""Ends a command when the system asks it to terminate."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_REPEAT_S = 0.1


class _Terminated(BaseException):
    """It is no `SystemExit`, which would be taken as a fault of the plug-in that it interrupts."""


@contextmanager
def stopping_tidily() -> Iterator[None]:
    """A request to terminate unwinds as Ctrl-C does, so no temporary file is left.

    Python drops an exception that is raised inside a destructor or a callback from C, and loading
    a library runs many of those. So the request is repeated until the command unwinds.
    """
    has_ended = threading.Event()

    def repeat() -> None:
        if not has_ended.wait(_REPEAT_S):
            _thread.interrupt_main(signal.SIGTERM)

    def stop(*_: object) -> None:
        _thread.start_new_thread(repeat, ())  # A `Thread` would need locks that may be held here.
        if not _is_unwinding(sys.exception()):
            raise _Terminated

    before = signal.signal(signal.SIGTERM, stop)
    try:
        yield
    except _Terminated:
        sys.exit(128 + signal.SIGTERM)
    finally:
        has_ended.set()
        signal.signal(signal.SIGTERM, before)


def _is_unwinding(error: BaseException | None) -> bool:
    return isinstance(error, _Terminated) or (
        error is not None and _is_unwinding(error.__context__)
    )
