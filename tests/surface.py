"""The names that a user's program may rely on, as one release has them.

Run under a release, this prints what `tests/release/<version>/surface.json` holds.
"""

import contextlib
import importlib
import inspect
import io
import json
import re
from pathlib import Path

from stethos import c_kernels
from stethos.cli import main


def python_names():
    for module in map(importlib.import_module, ("stethos", "stethos.codegen", "stethos.plugin")):
        for name in module.__all__:
            thing, full = getattr(module, name), f"{module.__name__}.{name}"
            yield full
            if inspect.isfunction(thing):
                yield from (f"{full}({each}=)" for each in inspect.signature(thing).parameters)
            elif inspect.isclass(thing) and not issubclass(thing, Exception):
                members = {*dir(thing), *getattr(thing, "__dataclass_fields__", ())}
                yield from (f"{full}.{each}" for each in members if not each.startswith("_"))


def command_names(*command):
    with contextlib.redirect_stdout(text := io.StringIO()), contextlib.suppress(SystemExit):
        main([*command, "--help"])
    options, _, below = text.getvalue().partition("\nCommands:")
    for line in re.findall(r"^  (-.*?)(?:  |$)", options, re.MULTILINE):
        yield from (" ".join(["stethos", *command, o]) for o in re.findall(r"--[\w-]+", line))
    for name in re.findall(r"^  (\w+)", below, re.MULTILINE):
        yield from command_names(*command, name)


def c_names():
    """Each public header, and the functions and types that they declare between them."""
    for path in Path(c_kernels.__file__).parent.glob("include/stethos/*.h"):
        yield f"stethos/{path.name}"
        code = re.sub(r"/\*.*?\*/", "", path.read_text(), flags=re.DOTALL)
        yield from re.findall(r"^(?:\} |\w[^(;{]*?[ *])(stethos_\w+)[(;]", code, re.MULTILINE)


def surface():
    return sorted({*python_names(), *command_names(), *c_names()})


if __name__ == "__main__":
    print(json.dumps(surface(), indent=0))
