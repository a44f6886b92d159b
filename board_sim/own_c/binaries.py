"""Reads the ELF files that a user's own build made, and checks that they suit the core."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from elftools.common.exceptions import ELFParseError
from elftools.elf.elffile import ELFFile

from ...common.errors import StethosError
from ..building.cores import Core, WrongCore
from ..building.image import Image

_ELF, _ARCHIVE, _THIN_ARCHIVE = b"\x7fELF", b"!<arch>\n", b"!<thin>\n"
_MEMBER_HEADER = 60
_ARCHITECTURES = {10: "cortex-m3", 11: "cortex-m0plus", 12: "cortex-m0plus", 13: "cortex-m4"}
_ARCHITECTURES |= {16: "cortex-m23", 17: "cortex-m33", 21: "cortex-m55"}
"""A core for each value of Arm's build attribute Tag_CPU_arch."""

_EACH_RUNS_THOSE_BEFORE = ("cortex-m0plus", "cortex-m3", "cortex-m4", "cortex-m33")
_SINGLE_PRECISION = 1
_MOST_GROUPS = 8
"""Of build attributes. pyelftools would read a damaged group of length 0 for ever."""


class Objects(NamedTuple):
    """The global symbols of an object file, or of all the members of an archive.

    `hard_float` says whether they pass floats in the floating-point unit's registers.
    """

    functions: set[str]
    undefined: set[str]
    hard_float: bool


def read_objects(path: Path, name: str, core: Core) -> Objects:
    """The object or archive at `path`, which is known to the user as `name`."""
    functions, undefined, hard_float = set(), set(), False
    with _reading(name):
        if (content := path.read_bytes()).startswith(_THIN_ARCHIVE):
            raise StethosError(f"{name}: is a thin archive, which holds no code; give its objects")
        for elf in _members(content):
            if elf["e_type"] != "ET_REL":
                raise StethosError(f"{name}: is already linked; give it as --elf")
            _check_core(elf, name, core)
            hard_float |= _attributes(elf).get("TAG_ABI_VFP_ARGS") == 1
            symbols: Any = elf.get_section_by_name(".symtab")
            for symbol in symbols.iter_symbols() if symbols else ():
                if symbol["st_shndx"] == "SHN_UNDEF":
                    undefined.add(symbol.name)
                elif symbol["st_info"]["bind"] != "STB_LOCAL" and _is_function(symbol):
                    functions.add(symbol.name)
    return Objects(functions, undefined, hard_float)


def read_image(path: Path, core: Core) -> Image:
    """An image that was linked for `core`, and that still has its symbols."""
    with _reading(str(path)):
        if not (content := path.read_bytes()).startswith(_ELF):
            raise StethosError(f"{path}: not an ELF file; a .hex, .bin or .uf2 has no symbols")
        elf = ELFFile(io.BytesIO(content))
        if elf["e_type"] == "ET_REL":
            raise StethosError(f"{path}: is an object that is not linked yet; give it as --c")
        _check_core(elf, str(path), core)
        if elf["e_type"] != "ET_EXEC":
            raise StethosError(f"{path}: is not linked at fixed addresses, as firmware is")
        image = Image(path, core)
    if not image.functions:
        raise StethosError(f"{path}: has no symbols; give the image from before it was stripped")
    return image


def is_binary(path: Path) -> bool:
    """Whether it is an ELF file or an archive. With -flto, Clang's objects are neither."""
    with path.open("rb") as stream:
        return stream.read(len(_ARCHIVE)).startswith((_ELF, _ARCHIVE))


@contextmanager
def _reading(name: str) -> Iterator[None]:
    """pyelftools meets damaged input with whatever exception comes first."""
    try:
        yield
    except StethosError:
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.strerror:
            raise StethosError(f"{name}: cannot read: {error.strerror}") from error
        raise StethosError(f"{name}: is damaged or cut short: {error}") from error


def _members(content: bytes) -> Iterator[ELFFile]:
    if not content.startswith(_ARCHIVE):
        yield ELFFile(io.BytesIO(content))
        return
    at = len(_ARCHIVE)
    while at < len(content):
        size, at = abs(int(content[at + 48 : at + 58])), at + _MEMBER_HEADER
        if at + size > len(content):
            raise ValueError("its last member is not whole")
        if content.startswith(_ELF, at):  # The other members are the archive's index and names.
            yield ELFFile(io.BytesIO(content[at : at + size]))
        at += size + size % 2


def _is_function(symbol: Any) -> bool:
    return bool(symbol["st_info"]["type"] == "STT_FUNC")


def _attributes(elf: ELFFile) -> dict[str, Any]:
    """What the compiler has recorded of the core and the calling convention.

    A new compiler may write attributes that pyelftools does not know. Ours come before those.
    """
    sections: list[Any] = [elf.get_section_by_name(f".{a}.attributes") for a in ("ARM", "riscv")]
    attributes = (
        attribute
        for section in filter(None, sections)
        for vendor in islice(section.iter_subsections(), _MOST_GROUPS)
        if vendor["vendor_name"] in ("aeabi", "riscv")
        for scope in islice(vendor.iter_subsubsections(), _MOST_GROUPS)
        for attribute in scope.iter_attributes()
    )
    found = {}
    with suppress(ELFParseError):
        for attribute in attributes:
            found[attribute.tag] = attribute.value
    return found


def _check_core(elf: ELFFile, name: str, core: Core) -> None:
    """An object for a smaller core may be linked in, but an image must be for this very core."""
    wanted = _core_of(elf)
    suits = {core.name, "cortex-m3"} if core.name == "cortex-m4" else {core.name}
    if elf["e_type"] == "ET_REL" and core.is_arm:
        suits.update(_EACH_RUNS_THOSE_BEFORE[: _EACH_RUNS_THOSE_BEFORE.index(core.name)])
    if wanted not in suits and not (wanted == "Arm" and core.is_arm):
        raise WrongCore(
            f"{name}: is built for another core, {wanted}, and the board has the {core.name}."
            " `stethos boards` lists the choices for --board"
        )


def _core_of(elf: ELFFile) -> str:
    """The core that a file was built for, or only `Arm` if it does not say."""
    if (
        elf.elfclass != 32
        or not elf.little_endian
        or elf["e_machine"] not in ("EM_ARM", "EM_RISCV")
    ):
        return f"{elf.elfclass}-bit {elf.get_machine_arch()}"
    attributes = _attributes(elf)
    if elf["e_machine"] == "EM_RISCV":
        extension = re.search(r"_([fdv]|zb[a-z]+)\d", attributes.get("TAG_ARCH", ""))
        return f"RISC-V with the extension {extension[1].upper()}" if extension else "rv32imc"
    if "TAG_CPU_ARCH" not in attributes:
        return "Arm"
    core = _ARCHITECTURES.get(attributes["TAG_CPU_ARCH"])
    if core is None or attributes.get("TAG_CPU_ARCH_PROFILE", 0) not in (0, ord("M")):
        return "an Arm core that is no Cortex-M"
    if attributes.get("TAG_FP_ARCH") and attributes.get("TAG_ABI_HARDFP_USE") != _SINGLE_PRECISION:
        return "one with a double-precision unit, such as the cortex-m7"
    return core
