"""Lets several commands share a group of options, which is written once as a dataclass."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

Command = Callable[..., None]


def options_of(group: type, name: str) -> Callable[[Command], Command]:
    """A decorator that gives a command the fields of `group` in place of its parameter `name`."""
    shared = inspect.signature(group).parameters

    def decorate(command: Command) -> Command:
        parameters = list[inspect.Parameter]()
        for parameter in inspect.signature(command).parameters.values():
            parameters += shared.values() if parameter.name == name else [parameter]

        @wraps(command)
        def run(**given: Any) -> None:
            chosen = group(**{field: given.pop(field) for field in shared})
            command(**given, **{name: chosen})

        run.__dict__["__signature__"] = inspect.Signature(parameters)
        return run

    return decorate
