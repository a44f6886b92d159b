"""The page of every stage's records, from its declaration."""

from collections import defaultdict
from itertools import groupby

import numpy as np
from markdown import page, table

from stethos.codegen.library.layout import header_of
from stethos.codegen.pipelines.registry import all_stages, job_of
from stethos.codegen.pipelines.stage import Stage

INTRO = """\
A value in Qn is an integer that stands for itself over 2^n, and a name such as `gain_q15` carries
its format. Samples are ADC counts, and times are samples at 4 kHz. Right shifts round down, and
`round_shift` rounds halves up. Each stage's header says what its values mean, and gives their
ranges and its delay. The least SNR is that against the float reference, on the built-in cases."""

HEADINGS = ("Stage", "Fed by", "Record", "Formats, in order", "Least SNR, dB")


def formats_page() -> str:
    by_job = defaultdict(list)
    for _, stage in sorted(all_stages().items()):
        by_job[job_of(stage)].append(_row(stage))
    sections = (f"## {job}\n\n{table(HEADINGS, rows)}" for job, rows in sorted(by_job.items()))
    return page("Number formats", INTRO, *sections)


def _row(stage: Stage) -> tuple[str, ...]:
    record = stage.record
    values = f"{record.width} × {np.dtype(record.dtype).name}"  # noqa: RUF001
    return (
        f"[`{stage.name}`](../../c_kernels/include/{header_of(stage.source)})",
        ", ".join(f"`{feed.name}`" if feed else "audio" for feed in stage.inputs.values()),
        f"`{record.struct}`: {values}" if record.struct else values,
        _formats(stage),
        f"{stage.min_snr_db:g}",
    )


def _formats(stage: Stage) -> str:
    """Finds each column's scale from what `to_float` makes of a record of ones, and of twos."""
    ones = np.ones((1, stage.record.width) if stage.record.width > 1 else 1, np.int64)
    once, twice = (stage.to_float(ones * each).ravel() for each in (1, 2))
    if not np.allclose(twice, 2 * once, atol=0):
        return "block floating point, with the exponent last"
    names = [f"Q{np.log2(1 / scale):g}" if scale <= 1 else "16-bit halves" for scale in once]
    runs = [(name, len(list(run))) for name, run in groupby(names)]
    return ", ".join(name if n == 1 or len(runs) == 1 else f"{n} of {name}" for name, n in runs)
