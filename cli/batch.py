"""What `analyze` does with each of its files."""

import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path

from .._analysis import Analysis, Analyzer
from .._audio.files import STANDARD_INPUT
from .._audio.recording import read_audio
from .._segments import states_tsv
from ..common.errors import StethosError
from ..common.files import check_writable_folder, write_files
from .inputs import Reading


@dataclass(frozen=True)
class Task:
    """Gives a file's analysis and its section of a report. Worker processes get a copy."""

    reading: Reading
    backend: str
    board: str
    method: str
    models: Path | None
    report: bool
    cancel_hum: bool
    plugins: tuple[Path, ...]

    def prepare(self) -> None:
        """Refuse bad options once, and build the C before any worker needs it."""
        _analyzer.cache_clear()
        _analyzer(self)

    def __call__(self, file: str) -> tuple[Analysis, str] | StethosError:
        try:
            if not self.report:
                return _analyzer(self).of_file(file, **asdict(self.reading)), ""
            from .reports.recording import recording_section

            audio = read_audio(file, **asdict(self.reading))
            analysis = _analyzer(self)(audio)
            how = self.backend, self.method, self.models, self.board
            return analysis, recording_section(analysis, audio.samples, *how)
        except StethosError as error:
            return error


@cache
def _analyzer(task: Task) -> Analyzer:
    return Analyzer(
        task.backend, task.method, task.models, task.board, task.cancel_hum, task.plugins
    )


class StateFiles:
    """A `.tsv` in `folder` for each recording, in folders like those that the recordings are in."""

    def __init__(self, folder: Path, files: Sequence[str]) -> None:
        check_writable_folder(folder)
        self._folder = folder
        self._written: dict[str, list[tuple[Path, Path]]] = {}
        homes = [_located(file).parent for file in files if Path(file).is_file()]
        try:
            self._root = Path(os.path.commonpath(homes or [Path.cwd()]))
        except ValueError as error:
            raise StethosError("with --out, the recordings must all be on one drive") from error

    def write(self, analysis: Analysis) -> None:
        file, text = analysis.file, states_tsv(analysis.states)
        source = _located(file)
        if file == STANDARD_INPUT or not source.is_file():
            source = self._root / "stdin"
        name = str(source.relative_to(self._root).with_suffix(".tsv"))
        path = self._folder / name
        # On Windows and macOS, names that differ only in case are one file.
        alike = self._written.setdefault(name.casefold(), [])
        for earlier, other in alike:
            if other != source and path.exists() and path.samefile(earlier):
                raise StethosError(f"{file}: {path} already holds the states of {other}")
        beside = path.resolve() == source.with_suffix(".tsv")
        if beside and path.is_file() and path.read_bytes() != text.encode():
            raise StethosError(
                f"{path}: is beside its recording and may hold its labels, so it is kept;"
                " remove it, or give --out another folder"
            )
        write_files(self._folder, {name: text})
        alike.append((path, source))


def _located(file: str) -> Path:
    """A link keeps its own name."""
    return Path(file).parent.resolve() / Path(file).name
