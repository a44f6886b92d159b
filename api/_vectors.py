"""Golden vectors: writing them, and checking a back end, a copy of the C or a board."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path, PurePath

import numpy as np

from . import __version__
from ._audio.recording import Source, as_audio
from ._own_stages import Plugins, Stages, with_own_stages
from ._verify import narrowed
from .board_sim.board import load_board
from .board_sim.building.compiler import find_compiler
from .board_sim.junit import Case, reporting
from .board_sim.machine.profiling import BLOCK
from .board_sim.own_c.code import OwnCode, Paths, paths
from .board_sim.running.backends import check_backend
from .board_sim.signals import SYNTHETIC, demo_recording, edge_cases
from .board_sim.vectors.check import FixedTarget, check_target
from .board_sim.vectors.compare import compare_outputs
from .board_sim.vectors.float_check import check_reference
from .board_sim.vectors.links import BuiltLink, SerialLink
from .board_sim.vectors.own_function import check_function
from .board_sim.vectors.protocol import RunnerClient
from .board_sim.vectors.results import Outcome, VectorCheck
from .board_sim.vectors.storage import VectorSet, read_vector_set, write_vector_set
from .board_sim.vectors.tolerance import Tolerance
from .codegen.export.packaging import single
from .codegen.export.runner_c import PIPELINES, RUNNER, runner_files
from .codegen.library.gathering import Files, model_sources, with_kernels
from .codegen.library.layout import place
from .codegen.library.sources import open_sources
from .codegen.models.model_file import Models
from .codegen.pipelines.pipeline import Pipeline
from .codegen.pipelines.registry import all_stages, listed
from .codegen.pipelines.stage import Stage
from .common.errors import StethosError
from .common.files import PathLike, read_text
from .reference.arrays import Samples


@with_own_stages()
def write_vectors(
    folder: PathLike,
    *recordings: Source,
    stages: Stages = (),
    method: str | None = None,
    models: PathLike | None = None,
    headers: bool = False,
    small: bool = False,
    plugins: Plugins = (),
) -> list[Path]:
    """Store what every stage must emit for the built-in cases and for `recordings`.

    `stages` and `method` narrow the set, and `headers` adds each array as a C header. A `small` set
    has shorter cases, and keeps long outputs only as checksums. Returns the files.
    """
    loaded = Models(models)
    pipeline = Pipeline(narrowed(stages, method, loaded) or all_stages().values(), loaded)
    own = [(PurePath(audio.name).name, audio.samples) for audio in map(as_audio, recordings)]
    inputs = [*_built_in(small), *own]
    written = write_vector_set(Path(folder), pipeline, inputs, __version__, headers, small)
    return [Path(folder, name) for name in written]


def _built_in(small: bool) -> Iterator[tuple[str, Samples]]:
    yield SYNTHETIC, demo_recording(9.0) if small else demo_recording()
    if small:
        yield "edge cases in a row", np.concatenate(list(edge_cases(0.5).values()))
    else:
        yield from edge_cases().items()
        yield "one sample", np.array([-32768], np.int16)


@with_own_stages(picks=False)
def check_vectors(
    folder: PathLike,
    *,
    backend: str | None = None,
    board: PathLike | None = None,
    stages: Stages = (),
    method: str | None = None,
    models: PathLike | None = None,
    sources: PathLike | None = None,
    cc: str | None = None,
    cflags: str = "",
    port: str | None = None,
    baud: int = 115200,
    timeout_s: float = 10.0,
    min_snr_db: float | None = None,
    max_error: float | None = None,
    max_shift: float | None = None,
    junit: PathLike | None = None,
    plugins: Plugins = (),
) -> VectorCheck:
    """Run a set on a back end, on your copy of the C in `sources`, or on the board at `port`.

    The float reference must be within each stage's own floor, or within `min_snr_db`. The others
    must be exact, unless a tolerance is given as for `compare_vectors`.
    The back end is `c`, or `board` if `board` or a cross compiler `cc` is given. Vectors that are
    missing, damaged or made with other models raise `StethosError`, as do a crash and a dead port.
    """
    with _reporting(junit) as outcomes:
        _check_options(backend, port, board=board, sources=sources, cc=cc, cflags=cflags)
        tolerance = Tolerance(max_error, min_snr_db, max_shift)
        if backend == "reference" and (max_error is not None or max_shift is not None):
            raise StethosError("--backend reference has no last bit, so it takes only --min-snr")
        vectors = read_vector_set(Path(folder))
        loaded = Models(models, digests=vectors.models)
        wanted = narrowed(stages, method, loaded, vectors.records)
        pipeline = _pipeline(vectors, wanted, loaded)
        names = [stage.name for stage in wanted]
        if backend == "reference":
            result = check_reference(vectors, pipeline, min_snr_db)
        elif backend == "fixed":
            model, name = FixedTarget(pipeline, __version__), "the fixed-point model"
            result = check_target(vectors, model, name, loaded, names, tolerance)
        else:
            with ExitStack() as stack:
                if port is not None:
                    name, runner = port, _connect(stack, port, baud, timeout_s)
                else:
                    files, compiler = _runner_sources(pipeline, sources), find_compiler(cc, cflags)
                    simulate = backend == "board" or board or (not backend and compiler.is_cross)
                    chip = load_board(board or "nrf52840") if simulate else None
                    link = BuiltLink(files, chip.core if chip else None, compiler)
                    name = f"the simulated {chip.name}" if chip else "the host C"
                    runner = RunnerClient(stack.enter_context(closing(link)))
                result = check_target(vectors, runner, name, loaded, names, tolerance)
        outcomes += result.outcomes
    return result


@with_own_stages(picks=False)
def compare_vectors(
    folder: PathLike,
    outputs: PathLike,
    *,
    stages: Stages = (),
    models: PathLike | None = None,
    max_error: float | None = None,
    min_snr_db: float | None = None,
    max_shift: float | None = None,
    junit: PathLike | None = None,
    plugins: Plugins = (),
) -> VectorCheck:
    """Compare the files in `outputs`, which is laid out like the set in `folder`, with that set.

    It is exact unless a tolerance is given: `max_error` in the last bit, `min_snr_db` over all
    cases, or `max_shift` for the times of events. Without `stages`, all that have files are taken.
    """
    with _reporting(junit) as outcomes:
        tolerance = Tolerance(max_error, min_snr_db, max_shift)
        vectors = read_vector_set(Path(folder))
        loaded = Models(models, digests=vectors.models)
        names = [name for each in listed(stages) for name in _stored_names(vectors, each, loaded)]
        result = compare_outputs(vectors, Path(outputs), [*dict.fromkeys(names)], loaded, tolerance)
        outcomes += result.outcomes
    return result


@with_own_stages(picks=False)
def check_c(
    folder: PathLike,
    *,
    stages: Stages,
    c: Paths = (),
    elf: PathLike | None = None,
    entry: str,
    init: str | None = None,
    include: Paths = (),
    block: int = BLOCK,
    sample: str | None = None,
    board: PathLike | None = None,
    cc: str | None = None,
    cflags: str = "",
    models: PathLike | None = None,
    max_error: float | None = None,
    min_snr_db: float | None = None,
    max_shift: float | None = None,
    junit: PathLike | None = None,
    plugins: Plugins = (),
) -> VectorCheck:
    """Run your function on each input of a set, and compare it with the one stage in `stages`.

    The function is named as for `profile_c`, and the tolerances are those of `compare_vectors`.
    """
    with _reporting(junit) as outcomes:
        code = OwnCode(paths(c), elf, entry, init, paths(include), block, sample, cc, cflags)
        tolerance = Tolerance(max_error, min_snr_db, max_shift)
        vectors = read_vector_set(Path(folder))
        loaded = Models(models, digests=vectors.models)
        names = [name for each in listed(stages) for name in _stored_names(vectors, each, loaded)]
        if len(names) != 1:
            choices = ", ".join(names or vectors.records)
            raise StethosError(f"--entry is compared with one --stage; name one of {choices}")
        function = code.on(load_board(board or "nrf52840").core)
        result = check_function(vectors, function, names[0], loaded, tolerance)
        outcomes += result.outcomes
    return result


def _stored_names(vectors: VectorSet, stage: str | Stage, models: Models) -> list[str]:
    """Files are named after stages, so a stage's name comes before a job's."""
    name = stage if isinstance(stage, str) else stage.name
    names = [name]
    if name not in vectors.records and any(each.job == name for each in all_stages().values()):
        names = [each.name for each in narrowed([name], None, models, vectors.records)]
    if not set(names) <= vectors.records.keys():
        held = ", ".join(vectors.records)
        raise StethosError(f"{vectors.folder}: has no vectors for {name}; it has {held}")
    return names


@contextmanager
def _reporting(junit: PathLike | None) -> Iterator[list[Outcome]]:
    """Writes the outcomes that are put in the list as JUnit, or else the error that stops them."""
    outcomes: list[Outcome] = []
    with reporting(junit, "vectors") as cases:
        yield outcomes
        cases += [Case(o.pipeline, o.input or "all inputs", o.status, o.message) for o in outcomes]


def _check_options(backend: str | None, port: str | None, **build: object) -> None:
    if backend is not None:
        check_backend(backend)
    given = [f"--{option}" for option, value in build.items() if value]
    if port is not None and (given or backend not in (None, "board")):
        option = given[0] if given else f"--backend {backend}"
        raise StethosError(f"--port runs what is already on the board, so it takes no {option}")
    if backend in ("reference", "fixed") and given:
        raise StethosError(f"--backend {backend} runs no C, so it takes no {given[0]}")
    if backend == "c" and build["board"]:
        raise StethosError("--backend c runs on this computer, so it takes no --board")


def _pipeline(vectors: VectorSet, wanted: tuple[Stage, ...], models: Models) -> Pipeline:
    """Of the stages to check, those that this release has."""
    known = [stage for stage in all_stages().values() if stage.name in vectors.records]
    pipeline = Pipeline(wanted or known, models)
    if missing := [stage.name for stage in wanted if stage not in known]:
        raise StethosError(f"{vectors.folder}: has no vectors for {', '.join(missing)}")
    if not pipeline.stages:
        raise StethosError(
            f"{vectors.folder}: is for stages that this release does not have."
            " For stages of your own, give their --plugin"
        )
    return pipeline


def _connect(stack: ExitStack, port: str, baud: int, timeout_s: float) -> RunnerClient:
    if not 0 < timeout_s < 1e6:
        raise StethosError(f"the timeout must be a positive number of seconds, not {timeout_s}")
    try:
        return RunnerClient(stack.enter_context(closing(SerialLink(port, baud, timeout_s))))
    except StethosError as error:
        raise StethosError(f"{port}: {error}") from error


def _runner_sources(pipeline: Pipeline, folder: PathLike | None) -> Files:
    """An export's own runner, with all its edits, or else one made for `pipeline`."""
    sources = open_sources(folder)
    root = sources.root
    if sources.is_single:
        return single.as_default_layout({name: read_text(root / name) for name in single.FILES})
    if sources.results and place(root, PIPELINES).exists():
        own = (RUNNER, PIPELINES, "src/self_test.c")
        return with_kernels({path: read_text(place(root, path)) for path in own}, root)
    sources.require(pipeline.stages)
    sources.require_models(pipeline)
    runner = runner_files(pipeline.stages, pipeline.models, __version__)
    return with_kernels(runner | model_sources(pipeline, root), root)
