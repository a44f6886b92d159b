"""What lets a public function take `plugins=`, and `Stage` objects in `stages=`."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from .codegen.library.sources import EXPORT
from .codegen.pipelines.registry import OWN, listed
from .codegen.pipelines.stage import Stage
from .codegen.plugins.c_files import origins
from .codegen.plugins.loading import knowing, load
from .common.errors import StethosError
from .common.files import PathLike

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

Stages = Iterable[str | Stage] | Stage
Plugins = Iterable[PathLike] | PathLike

_FROM_C = re.compile(r"could not build the C|\bthe (?:firmware|host C)\b")


def with_own_stages(
    *, picks: bool = True, drafts: bool = False
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """The function runs with its `plugins` and the objects in its `stages` in the registry.

    If it `picks`, a call that chooses no stages, method or export gets those of the plug-ins.
    """

    def decorate(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        @wraps(function)
        def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
            options: dict[str, Any] = keywords
            with knowing(plugin_stages(options.get("plugins") or ())):
                chosen = listed(options.get("stages") or ())
                if picks and not chosen and _is_open(options):
                    chosen = [*runnable(OWN.get(), drafts)]
                options["stages"] = chosen
                own = (each for each in chosen if isinstance(each, Stage))
                with running(own, is_copy=options.get("sources") is not None):
                    return function(*arguments, **keywords)

        return call

    return decorate


def plugin_stages(plugins: Plugins) -> list[Stage]:
    folders = [plugins] if isinstance(plugins, str | os.PathLike) else list(plugins)
    return list(load(*folders).values())


def runnable(stages: Sequence[Stage], drafts: bool) -> Sequence[Stage]:
    """Drafts are left out unless they can run, or there is nothing else to say so about."""
    return [stage for stage in stages if stage.source or drafts] or stages


@contextmanager
def running(stages: Iterable[Stage], is_copy: bool = False) -> Iterator[None]:
    """In this block the registry has `stages`, and an error of their C names them.

    If the C `is_copy`, as in an export, the error keeps the names of that copy's files.
    """
    with knowing(stages):
        try:
            yield
        except StethosError as error:
            if not (OWN.get() and _FROM_C.search(str(error))):
                raise
            raise StethosError(_in_own_terms(str(error), is_copy)) from error


def _is_open(options: dict[str, Any]) -> bool:
    sources = options.get("sources")
    is_export = sources is not None and Path(sources, EXPORT.name).is_file()
    return options.get("method") in (None, "default") and not is_export


def _in_own_terms(message: str, is_copy: bool) -> str:
    """Names the stages that the message is about, and the user's files in place of their copies."""
    own = [stage for stage in OWN.get() if stage.source]
    if not is_copy:
        for path, file in origins(own).items():
            message = re.sub(rf"(?:src/\.\./|\./)?{re.escape(path)}", file.as_posix(), message)
    named = [s for s in own if re.search(rf"[/_ ]{s.source}[._]|_{s.name}_", message)]
    names = ", ".join(stage.name for stage in named or own)
    return f"{'stage' if named else 'with the plug-in stages'} {names}: {message}"
