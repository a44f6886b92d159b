"""The page of commands and options, from the command line's own definitions."""

from collections.abc import Iterator
from typing import Any

import typer
from markdown import code, page, table

from stethos.cli import application


def commands_page() -> str:
    intro = "Every command also takes `--help`, and `stethos --version` prints the release."
    root = typer.main.get_command(application())
    return page("Commands", intro, *_sections("stethos", root))


def _sections(name: str, command: Any) -> Iterator[str]:
    if hasattr(command, "commands"):
        for word, below in sorted(command.commands.items()):
            yield from _sections(f"{name} {word}", below)
        return
    shown = [parameter for parameter in command.params if not parameter.hidden]
    arguments = [p.metavar for p in shown if p.param_type_name == "argument"]
    yield f"## {name.removeprefix('stethos ')}"
    yield code("text", " ".join([name, *arguments, "[OPTIONS]"]))
    yield command.help
    yield table(("Argument or option", "Meaning", "Default"), map(_row, shown))


def _row(parameter: Any) -> tuple[str, str, str]:
    if parameter.param_type_name == "argument":
        return f"`{parameter.metavar}`", parameter.help, ""
    value = f" {parameter.metavar}" if parameter.metavar else ""
    names = ", ".join(f"`{name}{value}`" for name in (*parameter.opts, *parameter.secondary_opts))
    has_default = not parameter.is_flag and parameter.default not in (None, "")
    return names, parameter.help, f"`{parameter.default}`" if has_default else ""
