"""Reads what a stage's headers say about it, so that the exported header can repeat it."""

import re
import textwrap
from collections.abc import Mapping
from itertools import groupby

from ..pipelines.stage import Stage, Streaming
from ..plugins.c_files import headers_of

_COMMENT = r"/\*(?:[^*]|\*(?!/))*\*/"


def describe(stage: Stage, files: Mapping[str, str]) -> list[str]:
    """Lines that are fit for a C comment: what the stage's result means, and its record's type."""
    paragraphs = _paragraphs(f"/*{stage.meaning}*/") or _from_header(stage, files)
    if found := _record_type(stage, files):
        paragraphs += _paragraphs(found["comment"] or "")
        enums = re.findall(r"^(?:typedef )?enum \{[^}]*\}[^;]*;", found.string, re.M)
        enums += _numbered(set(re.findall(r"STETHOS_\w+", found["code"])), files)
        paragraphs += [_quoted(code) for code in (found["code"], *enums)]
    return "\n\n".join(paragraphs).splitlines()


def _from_header(stage: Stage, files: Mapping[str, str]) -> list[str]:
    """For an inner stage that is exported by name: what its header says that it emits."""
    header = files[f"include/{headers_of(stage)[0]}"]
    comments = re.findall(rf"\A{_COMMENT}", header)
    if isinstance(stage.c, Streaming):
        before = rf"({_COMMENT})\s*void {stage.c.state}_"
        of_inputs = re.findall(rf"{before}(?:push|{'|'.join(stage.inputs)})\(", header)
        comments += [c for c in of_inputs if "emit" in c.lower()]  # The rest are about wiring.
        comments += [f"/* In stethos_flush: {c[2:]}" for c in re.findall(rf"{before}flush", header)]
    return [paragraph for comment in comments for paragraph in _paragraphs(comment)]


def scalar_members(stage: Stage, files: Mapping[str, str]) -> list[str]:
    """The members of the stage's record that are single integers."""
    found = _record_type(stage, files)
    members = re.sub(_COMMENT, "", found["members"]) if found else ""
    declared = ",".join(re.findall(r"\bu?int\d+_t ([^;]*);", members)).split(",")
    return [name for name in map(str.strip, declared) if name.isidentifier()]


def _numbered(names: set[str], files: Mapping[str, str]) -> list[str]:
    """The macros in `names`, each among those that count up with it as an enum would."""
    defined = re.findall(r"^(#define (STETHOS_\w+) (\d+))$", "\n".join(files.values()), re.M)
    runs = [list(run) for _, run in groupby(enumerate(defined), lambda m: int(m[1][2]) - m[0])]
    return [
        "\n".join(line for _, (line, _, _) in run)
        for run in runs
        if any(name in names for _, (_, name, _) in run)
    ]


def _record_type(stage: Stage, files: Mapping[str, str]) -> re.Match[str] | None:
    if not stage.record.struct:
        return None
    pattern = re.compile(
        rf"(?:^(?P<comment>{_COMMENT})\n)?"
        rf"(?P<code>typedef struct \{{(?P<members>[^}}]*)\}} {stage.record.struct};)",
        re.MULTILINE,
    )
    return next(filter(None, map(pattern.search, files.values())), None)


def _paragraphs(comment: str) -> list[str]:
    text = re.sub(r"^ *\* ?", "", comment[2:-2], flags=re.MULTILINE)
    return [textwrap.fill(" ".join(p.split()), 92) for p in text.split("\n\n") if p.strip()]


def _quoted(code: str) -> str:
    """`code` with line comments, which can stand inside a block comment."""
    lines = re.sub(r"^( *) \* ", r"\1// ", re.sub(r" ?\*/", "", code), flags=re.MULTILINE)
    return textwrap.indent(lines.replace("/*", "//"), "    ")
