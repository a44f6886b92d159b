"""Finds the registered stages: every `Stage` that a module of `stages/` holds by name."""

from collections.abc import Collection, Iterable
from contextvars import ContextVar
from functools import cache
from typing import TypeVar, cast

from ...common.errors import StethosError
from ...common.lazy import modules_in
from .. import stages
from ..models.model_file import Models
from ..models.releases import release_order
from .stage import Stage

HEART_JOBS = ("noise", "segment", "murmur", "denoise")
"""The jobs of the heart pipeline, which share their transforms."""


OWN: ContextVar[tuple[Stage, ...]] = ContextVar("own_stages", default=())
"""The user's own stages that are known just now, each after its inputs."""

Name = TypeVar("Name", bound=str | Stage)


def all_stages() -> dict[str, Stage]:
    """Every stage by name, each after its inputs."""
    return _shipped() | {stage.name: stage for stage in OWN.get()}


@cache
def _shipped() -> dict[str, Stage]:
    found = [v for m in modules_in(stages) for v in vars(m).values() if isinstance(v, Stage)]
    ordered = with_inputs(found)
    by_name = {stage.name: stage for stage in ordered}
    assert len(by_name) == len(ordered), "two stages share a name"
    return by_name


def with_inputs(wanted: Iterable[Stage]) -> tuple[Stage, ...]:
    """`wanted` and all that feeds them, each after its inputs."""
    ordered: dict[Stage, None] = {}
    for stage in wanted:
        if stage not in ordered:
            ordered |= dict.fromkeys(with_inputs(filter(None, stage.inputs.values())))
            ordered[stage] = None
    return tuple(ordered)


def job_of(stage: Stage) -> str:
    """The job that `stage` is part of: `shared` if it feeds several, and `kernels` if none.

    A job that builds on another's result, as `murmur` does on `segment`, does not count for that
    one's stages.
    """
    if stage in OWN.get():
        return "plug-in"
    if stage.job:
        return stage.job
    consumers = [other for other in all_stages().values() if stage in other.inputs.values()]
    jobs = {job_of(consumer) for consumer in consumers} - {"kernels", "plug-in"}
    return "shared" if len(jobs) > 1 else next(iter(jobs), "kernels")


def listed(names: Iterable[Name] | Name) -> list[Name]:
    """`names` as a list. A string is one name, and not its letters."""
    return cast(list[Name], [names] if isinstance(names, str | Stage) else list(names))


def select(
    names: Iterable[str | Stage] = (),
    method: str = "default",
    models: Models | None = None,
    among: Collection[str] | None = None,
) -> tuple[Stage, ...]:
    """The stages for each name: a job done by `method`, or else one stage.

    With no names, those of the heart pipeline. `models` and `among` are as for `select_nearest`.
    """
    known = all_stages()
    chosen: list[Stage] = []
    for name in names:
        if isinstance(name, Stage):
            chosen.append(name)
        elif _job(name, method):
            chosen += select_nearest(name, method, models, among)
        elif _job(name, "default"):
            raise StethosError(f"{name} has no method {method!r}")
        elif name in known:
            chosen.append(known[name])
        else:
            choices = sorted({*known, *(stage.job for stage in known.values() if stage.job)})
            raise StethosError(f"unknown stage {name!r}; the stages are {', '.join(choices)}")
    return tuple(
        chosen or (s for job in HEART_JOBS for s in select_nearest(job, method, models, among))
    )


def select_nearest(
    job: str, method: str, models: Models | None = None, among: Collection[str] | None = None
) -> list[Stage]:
    """The stages that do `job` by `method`, or by the default if it has no such method.

    An earlier release's stages take the place of today's where the user's `models` fit it
    better, or where only it is `among` the stages that stored vectors or an export hold.
    """
    versions = _versions(job, method if _job(job, method) else "default")
    held = [v for v in versions if among is None or all(stage.name in among for stage in v)]
    best, *others = held or versions
    for earlier in others:
        if models and _suits_better(earlier, best, models):
            best = earlier
    return best


def _versions(job: str, method: str) -> list[list[Stage]]:
    """The stages that do `job` by `method`, then those that did in earlier releases."""
    own = [s for s in all_stages().values() if (s.job, s.former_method) == (job, method)]
    until = {stage.method: stage.default_until for stage in own}
    former = sorted(filter(until.get, until), key=lambda m: release_order(until[m]), reverse=True)
    return [_job(job, each) for each in (method, *former)]


def _suits_better(earlier: list[Stage], later: list[Stage], models: Models) -> bool:
    """Whether `earlier` uses all the given models that `later` does, and more."""
    if models.release:
        return release_order(earlier[0].default_until) >= release_order(models.release)

    def used(stages: list[Stage]) -> set[str]:
        return {slot.name for stage in with_inputs(stages) for slot in stage.models} & models.own

    return used(earlier) > used(later)


def methods() -> tuple[str, ...]:
    """The methods of all jobs."""
    return tuple(dict.fromkeys(["default", "paper", *(s.method for s in all_stages().values())]))


def current_methods() -> tuple[str, ...]:
    """Those that no later release has replaced."""
    current = {stage.method for stage in all_stages().values() if not stage.default_until}
    return tuple(method for method in methods() if method in current)


def check_method(method: str) -> str:
    if method not in methods():
        raise StethosError(f"unknown method {method!r}; the methods are {', '.join(methods())}")
    return method


def of_method(
    method: str, models: Models | None = None, among: Collection[str] | None = None
) -> tuple[Stage, ...]:
    """The stages that deliver any job by `method`."""
    check_method(method)
    jobs = dict.fromkeys(s.job for s in all_stages().values() if s.job and s.method == method)
    return tuple(stage for job in jobs for stage in select_nearest(job, method, models, among))


def _job(job: str, method: str) -> list[Stage]:
    check_method(method)
    shipped = (stage for stage in all_stages().values() if stage not in OWN.get())
    return [s for s in shipped if job and (s.job, s.method) == (job, method)]
