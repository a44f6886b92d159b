"""Builds `python.exe` and `python3.dll` beside the DLL of this version of Python, in a folder."""

import re
import subprocess
import sys
from pathlib import Path

LIBRARY = f"python{sys.version_info.major}{sys.version_info.minor}"
MAIN = """
#include <wchar.h>
int Py_Main(int count, wchar_t **arguments);
int wmain(int count, wchar_t **arguments) { return Py_Main(count, arguments); }
"""


def build(folder: Path) -> None:
    def zig(*arguments: str) -> None:
        subprocess.run([sys.executable, "-m", "ziglang", *arguments], cwd=folder, check=True)

    # Wheels for the stable ABI import from python3.dll, which only forwards to the real library.
    exported = re.findall(rb"(?<=\0)_?Py\w+(?=\0)", (folder / f"{LIBRARY}.dll").read_bytes())
    names = sorted({name.decode() for name in exported})
    forwards = "".join(f"{name} = {LIBRARY}.{name}\n" for name in names)
    (folder / "python3.def").write_text(f"LIBRARY python3.dll\nEXPORTS\n{forwards}")
    zig("lld-link", "/dll", "/noentry", "/machine:x64", "/def:python3.def", "/out:python3.dll")

    (folder / "main.c").write_text(MAIN)
    target = "-target", "x86_64-windows-gnu"
    zig("cc", *target, "-municode", "main.c", f"{LIBRARY}.dll", "-o", "python.exe")


if __name__ == "__main__":
    build(Path(sys.argv[1]))
