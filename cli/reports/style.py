"""What the pictures have in common. The colours stay distinct to the colour-blind."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

INK, GREY, BLUE, ORANGE, RED = "#1d2733", "#8a97a3", "#0072b2", "#e69f00", "#b3261e"

LEFT, RIGHT = 0.065, 0.99
"""Where the time axis starts and ends, as fractions of the picture's width."""

_WIDTH, _TOP, _BOTTOM = 11.0, 0.3, 0.5


def stacked(heights: list[float]) -> tuple[Figure, list[Axes]]:
    """Panels of these heights in inches, which share their horizontal axis."""
    height = sum(heights) + _TOP + _BOTTOM
    figure = Figure(figsize=(_WIDTH, height))
    grid = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)
    figure.subplots_adjust(LEFT, _BOTTOM / height, RIGHT, 1 - _TOP / height, hspace=0.12)
    figure.align_ylabels()
    return figure, [_plain(panel) for panel in grid.flat]


def side_by_side(height: float, widths: list[float]) -> tuple[Figure, list[Axes]]:
    """Panels of this height in inches and of these relative widths, with one vertical axis."""
    height += _TOP + _BOTTOM
    figure = Figure(figsize=(_WIDTH, height))
    grid = figure.subplots(1, len(widths), sharey=True, squeeze=False, width_ratios=widths)
    figure.subplots_adjust(LEFT, _BOTTOM / height, RIGHT, 1 - _TOP / height, wspace=0.05)
    return figure, [_plain(panel) for panel in grid.flat]


def _plain(panel: Axes) -> Axes:
    panel.spines[["top", "right"]].set_visible(False)
    panel.spines[["left", "bottom"]].set_color(GREY)
    panel.tick_params(color=GREY, labelsize=9)
    return panel


def legend_above(panel: Axes) -> None:
    if panel.get_legend_handles_labels()[0]:
        panel.legend(
            loc="lower right", bbox_to_anchor=(1, 1), ncols=5, frameon=False, borderaxespad=0
        )
