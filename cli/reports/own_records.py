"""The records of a user's own stages, on the page of `analyze`."""

from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ...reference.arrays import Floats
from . import picture_uri
from .style import legend_above, stacked

_MOST_ROWS, _MOST_CURVES, _MOST_POINTS = 30, 10, 3000


class OwnRecords(NamedTuple):
    """`rows` are the first of `total` records, if they are narrow enough for a table."""

    name: str
    total: int
    picture: str
    rows: list[list[str]]


def own_records(name: str, records: Floats) -> OwnRecords:
    if not records.size:
        return OwnRecords(name, 0, "", [])
    table = records.reshape(len(records), -1)
    first = table[:_MOST_ROWS].tolist() if table.shape[1] <= 2 * _MOST_CURVES else []
    rows = [[f"{value:.7g}" for value in row] for row in first]
    return OwnRecords(name, len(table), picture_uri(_figure(table)), rows)


def _figure(table: Floats) -> Figure:
    """A curve for each column, or an image if there are many.

    Where records outnumber the dots, each dot shows the extremes of several.
    """
    figure, (panel,) = stacked([2.0])
    starts = np.arange(0, len(table), len(table) // _MOST_POINTS + 1)
    lows, highs = np.minimum.reduceat(table, starts), np.maximum.reduceat(table, starts)
    if table.shape[1] > _MOST_CURVES:
        extent = 0, len(table), 0, table.shape[1]
        panel.imshow(highs.T, aspect="auto", origin="lower", extent=extent)
        panel.set(ylabel="column")
    else:
        for column, extremes in enumerate(np.stack([lows, highs], axis=-1).swapaxes(0, 1)):
            label = f"column {column}" if table.shape[1] > 1 else None
            marker = "." if len(table) <= 10 * _MOST_ROWS else ""
            panel.plot(starts.repeat(2), extremes.ravel(), lw=0.8, marker=marker, label=label)
        legend_above(panel)
    panel.set(xlabel="record")
    return figure
