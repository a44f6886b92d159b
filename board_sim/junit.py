"""The outcomes of a command as JUnit XML, which most CI servers can show."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Literal, NamedTuple
from xml.etree import ElementTree

from ..common.errors import StethosError
from ..common.files import PathLike, check_writable, write_files

_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_TAGS = {"failed": "failure", "error": "error", "skipped": "skipped"}
_COUNTS = {"failures": "failed", "errors": "error", "skipped": "skipped"}


class Case(NamedTuple):
    group: str
    name: str
    status: Literal["passed", "failed", "skipped", "error"]
    message: str = ""

    @classmethod
    def of(cls, group: str, name: str, fault: str) -> "Case":
        """A case that fails if there is a `fault`."""
        return cls(group, name, "failed" if fault else "passed", fault)


@contextmanager
def reporting(path: PathLike | None, command: str) -> Iterator[list[Case]]:
    """Writes the cases that are put in the list, if there is a `path`.

    An error that stops the command is a case too, so that no old file stands for a pass.
    """
    cases: list[Case] = []
    if path is None:
        yield cases
        return
    check_writable(Path(path))
    try:
        yield cases
    except StethosError as error:
        _write(Path(path), command, [Case("check", "runs to its end", "error", str(error))])
        raise
    _write(Path(path), command, cases)


def _write(path: Path, command: str, cases: Sequence[Case]) -> None:
    counts = {key: str(sum(c.status == status for c in cases)) for key, status in _COUNTS.items()}
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(
        root, "testsuite", {"name": f"stethos {command}", "tests": str(len(cases)), **counts}
    )
    for group, name, status, message in cases:
        case = ElementTree.SubElement(suite, "testcase", classname=f"{command}.{group}", name=name)
        if status in _TAGS:
            ElementTree.SubElement(case, _TAGS[status], message=message).text = message
    ElementTree.indent(root)
    text = _NOT_XML.sub("\ufffd", ElementTree.tostring(root, "unicode"))
    write_files(path.parent, {path.name: f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n'})
