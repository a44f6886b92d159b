"""The pages of the public Python functions and C headers."""

import importlib
import inspect
import re
from collections.abc import Iterable, Iterator

from markdown import code, page
from members import own_docstring, signature
from results import describe

from stethos.codegen.library.layout import KERNELS

MODULES = ("stethos", "stethos.codegen", "stethos.plugin")

KERNEL_FUNCTIONS = {
    "biquad": "biquad biquad32 from_sos",
    "dwt": "dwt idwt",
    "emd": "emd",
    "fir": "fir",
    "kalman": "next_gain update",
    "lms": "cancel",
    "lung_simulation": "simulate",
    "magnitude": "magnitude",
    "mel": "melspectrogram log_mel mfcc",
    "rfft": "rfft",
    "spwvd": "spwvd",
    "stft": "stft",
    "swt": "swt filters filters_q15 lag",
    "synth": "heart breath to_samples",
    "warp": "warp",
}
"""What is public in the two Python layers. Some of these are in only one of them."""


def python_page() -> str:
    parts = [
        "What this page names is public, and keeps working in later releases. A function's"
        " keywords mean what [the options](commands.md) of the same name do, and its result is"
        " described under [JSON keys](json.md). A `Source` is a path or an `Audio`."
    ]
    for name in MODULES:
        parts += _section(name, importlib.import_module(name).__all__)
    for kernel, functions in KERNEL_FUNCTIONS.items():
        for layer in ("reference", "fixedpoint"):
            if importlib.util.find_spec(name := f"stethos.{layer}.{kernel}"):
                parts += _section(name, functions.split())
    return page("Python", *parts)


def _section(module_name: str, names: Iterable[str]) -> Iterator[str]:
    module = importlib.import_module(module_name)
    yield f"## {module_name}"
    yield inspect.getdoc(module) or ""
    for name in (name for name in names if hasattr(module, name)):
        thing = getattr(module, name)
        if inspect.isclass(thing):
            yield f"### {name}\n\n{describe(thing)}".strip()
        elif callable(thing):
            yield f"### {name}\n\n`{name}{signature(thing)}`\n\n{own_docstring(thing)}".strip()
        else:
            yield f"### {name}\n\nThe constant `{thing!r}`."


def c_page() -> str:
    parts = [
        "Firmware includes the export's `stethos.h`, which documents itself. The headers below are"
        " public too, so each kernel and stage can be used alone. A stage is a state struct that"
        " you own, and it hands its records to a `stethos_sink`. The members of state structs are"
        " private, and so is everything under `stethos/internal/`."
    ]
    for path in sorted((KERNELS / "include/stethos").glob("*.h")):
        boilerplate = rf"^(#include .*|STETHOS_(BEGIN|END)|#\w+ STETHOS_{path.stem.upper()}_H)\n"
        text = re.sub(boilerplate, "", path.read_text(), flags=re.MULTILINE)
        text = re.sub(r"\n{3,}", "\n\n", text.strip().removesuffix("#endif"))
        parts += [f"## {path.name}", code("c", text)]
    return page("C", *parts)
