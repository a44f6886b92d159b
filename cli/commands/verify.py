"""`stethos verify`."""

from collections import defaultdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...common.errors import StethosError
from .. import inputs, options
from ..output import BAD_INPUT, FAILED, print_json, print_table, say, warn

if TYPE_CHECKING:
    from ...board_sim.verification import StageCheck, Verification


@inputs.with_reading
def command(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[FILE...]", help="Recordings; by default, built-in edge cases."),
    ] = None,
    board: options.Board = "nrf52840",
    stages: options.Stages = None,
    plugins: options.Plugins = None,
    method: options.OnlyMethod = None,
    models: options.Models = None,
    sources: options.Sources = None,
    cc: options.Compiler = None,
    every_stage: Annotated[
        bool, typer.Option("--all", help="Show a row for each stage, and not for each job.")
    ] = False,
    junit: options.Junit = None,
    report: options.Report = None,
    reading: inputs.Reading = inputs.DEFAULT,
    as_json: options.Json = False,
    jobs: options.Jobs = 1,
) -> None:
    """Check that fixed point, host C and firmware agree bit for bit."""
    from ..._verify import verify
    from ...board_sim.junit import Case, reporting
    from ...common.files import check_writable

    files = reading.expand(names or [])
    for path in filter(None, [report, junit]):
        check_writable(path, [*files, board])
    build: dict[str, Any] = {"board": board, "models": models, "sources": sources, "cc": cc}
    build |= {"plugins": plugins or (), "stages": stages or ()}
    with reporting(junit, "verify") as cases:
        recordings, unread = reading.read_all(files)
        if unread and not recordings:
            raise StethosError("no recording could be read")
        result = verify(*recordings, method=method, jobs=jobs, **build)
        cases += [Case.of(each.job, each.name, _fault(each, result)) for each in result.stages]
        if unread:
            cases.append(Case("check", "reads its input", "error", "a recording could not be read"))
    if as_json:
        print_json(result.to_json())
    else:
        show(result, every_stage or bool(stages or plugins))
    for warning in result.warnings:
        warn(f"warning: {warning}")
    if report:
        from ..reports.firmware import write_verification_report

        build["method"] = method or "default"
        write_verification_report(report, result, next(iter(recordings), None), build)
    if not result.bit_exact:
        warn(f"mismatch: {result.first_mismatch}")
        raise typer.Exit(FAILED)
    raise typer.Exit(BAD_INPUT if unread else 0)


def _fault(check: "StageCheck", result: "Verification") -> str:
    if not check.mismatches:
        return ""
    return f"{check.mismatches:,} values differ. The first of any stage: {result.first_mismatch}"


def show(result: "Verification", every_stage: bool = False) -> None:
    """A row for each job, or for each stage if that is asked for or any differs."""
    by_stage = every_stage or not result.bit_exact
    groups: dict[str, list[StageCheck]] = defaultdict(list)
    for check in result.stages:
        groups[check.name if by_stage else check.job].append(check)
    rows = []
    for name, checks in groups.items():
        least = min((c.snr_db for c in checks if c.snr_db is not None), default="-")
        totals = sum(c.values for c in checks), sum(c.mismatches for c in checks)
        counted = [] if by_stage else [str(len(checks))]
        usage = _usage(checks[0]) if by_stage else []
        rows.append((name, *counted, *(f"{total:,}" for total in totals), str(least), *usage))
    opening = ["stage"] if by_stage else ["job", "stages"]
    snr = "SNR to float, dB" if by_stage else "least SNR to float, dB"
    usage = ["peak", "unused bits", "saturated"] if by_stage else []
    print_table((*opening, "values", "mismatches", snr, *usage), rows)
    if not by_stage:
        say("--all gives each stage's peak, unused bits and saturation.")
    verdict = "agree bit for bit" if result.bit_exact else f"DIFFER. {result.first_mismatch}"
    say(f"The fixed-point model, host C and {result.board} firmware {verdict}.")


def _usage(check: "StageCheck") -> list[str]:
    saturated = f"{check.saturated:,} ({check.saturation:.2%})" if check.saturated else "never"
    return [f"{check.peak:,}", str(check.unused_bits), saturated]
