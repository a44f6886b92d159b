"""Draws docs/stages.svg from the registry: a lane for each job and method, and a box per stage."""

from collections import Counter, defaultdict

from stethos.codegen.pipelines.registry import all_stages, job_of, with_inputs
from stethos.codegen.pipelines.stage import Stage

COLUMN, ROW, WIDTH, HEIGHT, LEFT = 156, 30, 132, 20, 150
COLOURS = ("#e4e4e4", "#cfe4f3", "#fbe3bd", "#c9ecdf", "#f1d9e7", "#f7f2b8", "#f6d5bf")


def depth(stage: Stage) -> int:
    return max((depth(feed) + 1 for feed in stage.inputs.values() if feed), default=0)


def lanes() -> dict[tuple[str, str], list[Stage]]:
    """Each stage goes to the first method that needs it, and the default comes first."""
    results = [stage for stage in all_stages().values() if stage.job]
    placed: dict[Stage, tuple[str, str]] = {}
    for result in sorted(
        results, key=lambda stage: (bool(stage.default_until), stage.method != "default")
    ):
        for stage in with_inputs([result]):
            job = job_of(stage)
            if job in (result.job, "shared"):
                placed.setdefault(stage, (job, "" if job == "shared" else result.method))
    by_lane = defaultdict(list)
    for stage, lane in placed.items():
        by_lane[lane].append(stage)
    order = sorted(by_lane, key=lambda lane: (lane[0] != "shared", lane[0], lane[1] != "default"))
    return {lane: by_lane[lane] for lane in order}


def draw() -> str:
    places, labels, boxes, jobs, top = {}, [], [], [], 10
    for (job, method), stages in lanes().items():
        jobs += [job] * (job not in jobs)
        colour, used = COLOURS[jobs.index(job) % len(COLOURS)], Counter[int]()
        labels.append(f'<text x="8" y="{top + 14}"><tspan font-weight="bold">{job}</tspan>')
        labels[-1] += f" {method}</text>"
        for stage in stages:
            x, y = places[stage] = LEFT + COLUMN * depth(stage), top + ROW * used[depth(stage)]
            used[depth(stage)] += 1
            boxes.append(
                f'<rect x="{x}" y="{y}" width="{WIDTH}" height="{HEIGHT}" rx="4" fill="{colour}"'
                f' stroke="{"#000" if stage.job else "none"}"/>'
                f'<text x="{x + WIDTH // 2}" y="{y + 14}" text-anchor="middle">{stage.name}</text>'
            )
        top += ROW * max(used.values()) + 6
    arrows = []
    for stage, (x, y) in places.items():
        for feed in filter(None, stage.inputs.values()):
            x0, y0, y1 = places[feed][0] + WIDTH, places[feed][1] + HEIGHT // 2, y + HEIGHT // 2
            # A line that passes other columns runs in the gap above its target's row.
            turn = x0 + 5 + y0 // ROW % 4 * 3
            passing = f"V{y - 5}H{x - 4}" if x - x0 > COLUMN else ""
            path = f"M{x0} {y0}H{turn}{passing}V{y1}H{x}"
            arrows.append(f'<path d="{path}" fill="none" stroke="#888"/>')
    width = max(x for x, _ in places.values()) + WIDTH + 10
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {top}"'
        ' font-family="sans-serif" font-size="11"><rect width="100%" height="100%" fill="#fff"/>'
    )
    return "\n".join([opening, *arrows, *boxes, *labels, "</svg>\n"])
