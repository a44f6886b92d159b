"""A forest as C: a comparison and a jump for each node, which is faster than reading tables."""

from itertools import groupby

import numpy as np

from ...fixedpoint.models.forest import GAIN_BITS, Forest
from ...reference.models.forest import LEAF
from ..library import c_text

NODE_BYTES = 10
"""About the machine code of a node on a Cortex-M."""

_NODES_IN_A_FUNCTION = 1500
"""Trees share a function, and its registers, up to about here. Longer ones compile slowly."""

_SELDOM = """\
/* The less likely side is the one that jumps. */
#ifdef __GNUC__
#define SELDOM(condition) __builtin_expect(condition, 0)
#else
#define SELDOM(condition) (condition)
#endif

/* For Thumb-2, Clang builds a threshold more slowly than it loads one from the table. */
#if defined(__clang__) && defined(__thumb2__)
#define KEPT volatile
#else
#define KEPT
#endif"""


def forest_code(prefix: str, forest: Forest) -> tuple[list[str], list[str]]:
    """The functions of the trees, and statements that fill `scores` from `features` with them."""
    trees = forest.trees
    totals = np.unique(trees.values[trees.features == LEAF].sum(axis=1))
    # Probabilities add up to one, so the last class needs no sum of its own.
    summed = forest.outputs - (forest.outputs > 1 and len(totals) == 1)
    functions, body = [_SELDOM], [f"int32_t sums[{summed}];"]
    groups = groupby(trees.roots.tolist(), lambda root: root // _NODES_IN_A_FUNCTION)
    for number, (_, roots) in enumerate(groups):
        lines = [f"int32_t sum{k} = {f'sums[{k}]' if number else 0};" for k in range(summed)]
        name, thresholds = f"{prefix}_trees{number}", list[int]()
        walks = [line for root in roots for line in _tree(forest, root, summed, thresholds)]
        if thresholds:
            table = c_text.definition(f"{name}_thresholds", np.array(thresholds, np.int32))
            functions.append(f"static {table}")
        lines += [
            f"const KEPT int32_t *t = {name}_thresholds;" if thresholds else "(void)x;",
            *walks,
        ]
        lines += [f"sums[{k}] = sum{k};" for k in range(summed)]
        inline = "STETHOS_NOINLINE" if trees.roots[-1] >= _NODES_IN_A_FUNCTION else "STETHOS_INLINE"
        opening = f"static {inline} void {name}(const int32_t *x, int32_t *sums)"
        functions.append(c_text.block(opening, lines))
        body.append(f"{name}(features, sums);")
    sums = [f"sums[{k}]" for k in range(summed)]
    if summed < forest.outputs:
        sums.append(f"({' - '.join([str(totals[0] * len(trees.roots)), *sums])})")
    return functions, body + [f"scores[{k}] = {_scaled(forest, s)};" for k, s in enumerate(sums)]


def _scaled(forest: Forest, total: str) -> str:
    whole, fraction = divmod(forest.gain_q16, 1 << GAIN_BITS)
    if not fraction:
        return f"{total} * {whole}"
    return (
        f"(int32_t)(({total} * INT64_C({forest.gain_q16}) + {1 << GAIN_BITS - 1}) >> {GAIN_BITS})"
    )


def _tree(forest: Forest, root: int, summed: int, thresholds: list[int]) -> list[str]:
    """Adds to `thresholds`. It jumps forwards, since nested blocks may be too deep to compile."""
    trees, lines, pending = forest.trees, [], [(root, False)]
    while pending:
        node, is_jumped_to = pending.pop()
        if is_jumped_to:
            lines.append(f"node{node}:")
        if trees.features[node] == LEAF:
            values = enumerate(trees.values[node, :summed].tolist())
            lines += [f"sum{k} += {value};" for k, value in values if value]
            lines.append(f"goto end{root};")
            continue
        likely, test, seldom = node + 1, ">", int(trees.above[node])
        if forest.mostly_above[node]:
            likely, test, seldom = seldom, "<=", likely
        condition = f"x[{trees.features[node]}] {test} t[{len(thresholds)}]"
        thresholds.append(int(trees.thresholds[node]))
        lines.append(f"if (SELDOM({condition})) goto node{seldom};")
        pending += [(seldom, True), (likely, False)]
    return [*lines, f"end{root}:;"]
