"""Lets a float function show its inner values to whoever is measuring their range."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import TypeVar

Values = TypeVar("Values")

OBSERVER: ContextVar[Callable[[str, object], None] | None] = ContextVar("observer", default=None)


def mark(name: str, values: Values) -> Values:
    """Returns `values`, a number or an array, which `stethos ranges` reports under `name`."""
    if observer := OBSERVER.get():
        observer(name, values)
    return values
