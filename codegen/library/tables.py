"""Writes the constants of the fixed-point model as C, in one header and one source for each job.

`python -m stethos.codegen.library.tables DIR` writes them into the library at DIR.
"""

import sys
from collections import defaultdict
from collections.abc import Container
from pathlib import Path

from ... import fixedpoint
from ...common.files import write_files
from ...common.lazy import modules_in
from . import c_text
from .placement import HOT_TABLES, marked_hot


def table_files(only: Container[str] | None = None) -> dict[str, str]:
    """The C of every module's `c_constants`, or of those whose C names are in `only`."""
    declared, defined = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
    for module in modules_in(fixedpoint):
        path = module.__name__.removeprefix(f"{fixedpoint.__name__}.").split(".")
        job = path[0] if len(path) > 1 else "kernel"
        lines = []
        for name, value in getattr(module, "c_constants", dict)().items():
            c_name = f"STETHOS_{name.upper()}" if isinstance(value, int) else f"stethos_{name}"
            if only is not None and c_name not in only:
                continue
            if isinstance(value, int):
                text = c_text.literal(value)
                lines.append(f"#define {c_name} {f'({text})' if value < 0 else text}")
            else:
                lines.append(f"extern {c_text.declaration(c_name, value)};")
                text = c_text.definition(c_name, value)
                defined[job].append(marked_hot(text) if name in HOT_TABLES else text)
        if lines:
            declared[job].append("\n".join([f"/* From fixedpoint/{'/'.join(path)}.py */", *lines]))
    files = {}
    for job, parts in declared.items():
        header = f"internal/tables/{job}_tables"
        files[f"include/stethos/{header}.h"] = c_text.header(header, [], parts)
        if defined[job]:
            source = c_text.source([f"stethos/{header}.h"], defined[job])
            files[f"src/tables/{job}_tables.c"] = source
    return files


if __name__ == "__main__":
    write_files(Path(sys.argv[1]), table_files())
