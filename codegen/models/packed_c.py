"""An MLP with 8-bit weights as C, in the layout that `packed_mlp.h` describes."""

import numpy as np

from ...fixedpoint.models.mlp import Layer, Mlp
from ...fixedpoint.models.packed_mlp import ROW
from ..library import c_text

_GROUP = 4


def in_fours(count: int) -> int:
    return -(-count // _GROUP) * _GROUP


def packed_code(prefix: str, mlp: Mlp) -> tuple[list[str], list[str]]:
    """The tables, and statements that fill `scores` from `x`, which is padded to fours."""
    *hidden, last = mlp.layers
    tables, body, source = [], [], "x"
    for number, layer in enumerate(mlp.layers, 1):
        name, units = f"{prefix}_layer{number}", len(layer.biases)
        tables += _tables(name, layer, number <= len(hidden))
        target = f"layer{number}"
        if number <= len(hidden):
            body.append(f"int16_t {target}[{in_fours(units)}] STETHOS_ALIGNED;")
        elif units % _GROUP:
            body.append(f"int32_t {target}[{in_fours(units)}];")
        else:
            target = "scores"
        body.append(f"stethos_packed_layer_run(&{name}, {source}, {target});")
        source = target
    if source != "scores":
        loop = f"for (size_t i = 0; i < {len(last.biases)}; i++)"
        body.append(c_text.block(loop, [f"scores[i] = {source}[i];"]))
    return tables, body


def fits_a_row(mlp: Mlp) -> bool:
    return all(layer.weights.shape[1] <= ROW for layer in mlp.layers)


def paired_code(prefix: str, mlp: Mlp, shift: int) -> list[str]:
    """Statements for a `stethos_paired_model`, on the tables of `packed_code`."""
    inputs, outputs = mlp.layers[0].weights.shape[1], len(mlp.layers[-1].biases)
    rows, scores = "[2 * STETHOS_PACKED_ROW] STETHOS_ALIGNED;", ("first_scores", "second_scores")
    body = [f"int16_t x{rows}"]
    body += (f"x[{i}] = x[STETHOS_PACKED_ROW + {i}] = 0;" for i in range(inputs, in_fours(inputs)))
    body += [
        f"stethos_packed_inputs(first, {inputs}, {shift}, x);",
        f"stethos_packed_inputs(second, {inputs}, {shift}, x + STETHOS_PACKED_ROW);",
    ]
    source = "x"
    for number in range(1, len(mlp.layers)):
        layer, run = f"layer{number}", f"stethos_packed_layer_run_pair(&{prefix}_layer{number}"
        body += [
            f"int16_t {layer}{rows}",
            f"{run}, {source}, {layer},\n    {layer} + STETHOS_PACKED_ROW);",
        ]
        source = layer
    run = f"stethos_packed_layer_run_pair(&{prefix}_layer{len(mlp.layers)}, {source}"
    if outputs % _GROUP == 0:
        return [*body, f"{run}, {', '.join(scores)});"]
    copy = (f"{name}[i] = padded[{row}][i];" for row, name in enumerate(scores))
    return [
        *body,
        f"int32_t padded[2][{in_fours(outputs)}];",
        f"{run}, padded[0], padded[1]);",
        c_text.block(f"for (size_t i = 0; i < {outputs}; i++)", copy),
    ]


def _tables(name: str, layer: Layer, is_hidden: bool) -> list[str]:
    weights = np.pad(layer.weights, [(0, in_fours(size) - size) for size in layer.weights.shape])
    units, width = weights.shape
    biases = np.pad(layer.biases, (0, units - len(layer.biases)))
    biases[1::2] = biases[::2] + 256 * biases[1::2]
    values = (weights[::2] + 256 * weights[1::2]).reshape(-1, 2, width // _GROUP, _GROUP)
    halves = biases.astype("<i4").view("<i2")  # These may wrap, as the sums do.
    groups = (part.reshape(units // _GROUP, -1) for part in (halves, values.transpose(0, 2, 1, 3)))
    table, content = f"{name}_values", np.hstack(list(groups)).astype(np.int16)
    shift = f"{layer.shift}{' | STETHOS_PACKED_HIDDEN' * is_hidden}"
    members = (f"{member}," for member in (table, width, shift, content.size))
    return [
        f"static {c_text.definition(table, content)}",
        c_text.block(f"static const stethos_packed_layer {name} =", members) + ";",
    ]
