"""`stethos demo`."""

import typer

from .. import options
from ..findings import show_analysis
from ..output import FAILED, print_json, say, warn
from ..profile_text import show as show_profile
from .verify import show as show_verification


def command(
    backend: options.Backend = "c",
    board: options.Board = "nrf52840",
    method: options.Method = "default",
    models: options.Models = None,
    report: options.Report = None,
    as_json: options.Json = False,
    jobs: options.Jobs = 1,
) -> None:
    """Synthesise a recording, then analyse, verify and profile it."""
    from ... import Audio, analyze, profile, verify
    from ...board_sim.signals import demo_recording
    from ...common.files import check_writable

    if report:
        check_writable(report)
    warn("Synthesising a heart at 75 bpm with a holosystolic murmur, and noise at 7 s.")
    warn("The first run compiles the C, which takes a moment.")
    audio = Audio.from_array(demo_recording(), name="synthetic heart")
    analysis = analyze(audio, backend=backend, method=method, models=models, board=board)
    verification = verify(audio, board=board, models=models, jobs=jobs)
    budget = profile(audio, board=board, method=method, models=models)
    if as_json:
        print_json(
            {
                "analyze": analysis.to_json(),
                "verify": verification.to_json(),
                "profile": budget.to_json(),
            }
        )
    else:
        say("\n== analyze")
        show_analysis(analysis)
        say("\n== verify")
        show_verification(verification)
        say("\n== profile")
        show_profile(budget)
    if report:
        from ..reports import write_page
        from ..reports.firmware import firmware_section
        from ..reports.recording import recording_section

        sections = [recording_section(analysis, audio.samples, backend, method, models, board)]
        sections += [firmware_section(result, board) for result in (verification, budget)]
        write_page(report, "demo", sections)
    raise typer.Exit(0 if verification.bit_exact and budget.fits else FAILED)
