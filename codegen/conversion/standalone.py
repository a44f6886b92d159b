"""A model as one header and one source, which link beside an export or any other model."""

import re
from collections.abc import Mapping

from ..library.gathering import Files, amalgamate, with_kernels
from ..library.tables import table_files

_C_LINKAGE = {
    '#include "stethos/base.h"': "#include <stddef.h>\n#include <stdint.h>",
    "STETHOS_BEGIN": '#ifdef __cplusplus\nextern "C" {\n#endif',
    "STETHOS_END": "#ifdef __cplusplus\n}\n#endif",
    " STETHOS_ALIGNED": "",
}
_UNUSED_HELPERS = """\
/* The model is at the end, after the kernels that it needs. It may not use all of their helpers. */
#ifdef __clang__
#pragma clang diagnostic ignored "-Wunused-function"
#endif
"""


def standalone(name: str, files: Mapping[str, str]) -> Files:
    """`files` are the model's header and source. The kernels join that source under new names."""
    header, source = files
    everything = _with_used_tables(with_kernels(files))
    del everything[header]
    kernels = [path for path in everything if path.endswith(".c") and path != source]
    text = amalgamate(everything, ["include/stethos/base.h", *kernels, source])
    text = re.sub(rf"\bstethos_(?!{name}_model)(?=\w)", f"stethos_{name}_own_", text)
    declarations = files[header]
    for macro, plain in _C_LINKAGE.items():
        declarations = declarations.replace(macro, plain)
    return {header: declarations, source: f"{_UNUSED_HELPERS}\n{text}"}


def _with_used_tables(files: Files) -> Files:
    """`files`, with the generated tables cut down to the constants that the others name."""
    code = {path: text for path, text in files.items() if "/tables/" not in path}
    used = table_files(only=set(re.findall(r"\w+", "".join(code.values()))))
    return dict.fromkeys(files, "") | code | {path: used[path] for path in used.keys() & files}
