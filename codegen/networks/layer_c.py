"""Each layer of an integer network as C: its constants, laid out for its kernel, and its call."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, field
from typing import Any

import numpy as np

from ...fixedpoint.networks import layers
from ...fixedpoint.networks.formats import Rescale
from ...reference.arrays import Ints
from ...reference.networks.geometry import View, Window
from ..library import c_text

PIXELS_AT_ONCE = 4


@dataclass
class LayerCode:
    """The C of one layer, whose constants have names that begin with `name`.

    `calls` have the fields `{0}`, `{1}` and so on for the inputs, `{output}` and `{scratch}`.
    """

    name: str
    wide: bool
    kernel: str = ""
    tables: list[str] = field(default_factory=list)
    calls: list[str] = field(default_factory=list)
    scratch_bytes: int = 0
    scratch_type: type[np.signedinteger[Any]] = np.int32

    def array(
        self, suffix: str, values: Ints, dtype: type[np.signedinteger[Any]] | None = None
    ) -> str:
        """Adds a table, by default of the type of the network's values, and gives its name."""
        name, typed = f"{self.name}_{suffix}", values.astype(dtype or value_type(self.wide))
        self.tables.append(f"static {c_text.definition(name, typed)}")
        return name

    def structs(self, suffix: str, c_type: str, rows: Sequence[object]) -> str:
        name, lines = f"{self.name}_{suffix}", [f"{_braced(row)}," for row in rows]
        self.tables.append(c_text.block(f"static const {c_type} {name}[] =", lines) + ";")
        return name

    def run(self, kernel: str, c_type: str, inputs: int = 1, **members: object) -> None:
        """Adds the layer's struct, and the call of its function. Members are in its order."""
        lines = [f"{_braced(value)}, /* {member} */" for member, value in members.items()]
        self.tables.append(c_text.block(f"static const {c_type} {self.name} =", lines) + ";")
        arguments = [*(f"{{{n}}}" for n in range(inputs)), "{output}"]
        arguments += ["{scratch}"] * bool(self.scratch_bytes)
        self.calls.append(f"{c_type}_run(&{self.name}, {', '.join(arguments)});")
        self.kernel = kernel


def value_type(wide: bool) -> type[np.signedinteger[Any]]:
    return np.int16 if wide else np.int8


def layer_code(name: str, layer: layers.Layer, size: int, wide: bool) -> LayerCode:
    """`size` is the number of values in the layer's output."""
    code = LayerCode(name, wide)
    match layer:
        case layers.Convolution():
            _convolution(code, layer)
        case layers.Depthwise():
            code.scratch_bytes = 8 * layer.window.taps
            code.run(
                "layer_depthwise",
                "stethos_depthwise",
                window=_window(layer.window),
                wide=wide,
                is_plain=not wide and _is_plain(layer),
                zero=layer.zero,
                output=astuple(layer.output),
                weights=code.array("weights", layer.weights.T),
                channels=_channels(code, layer.biases, layer.rescale),
            )
        case layers.Pool():
            code.run(
                "layer_pool",
                "stethos_pool",
                window=_window(layer.window),
                wide=wide,
                is_maximum=layer.is_maximum,
                output=astuple(layer.output),
            )
        case layers.Sum():
            outer, count, inner = layer.shape
            code.run(
                "layer_pool",
                "stethos_axis_sum",
                outer=outer,
                count=count,
                inner=inner,
                wide=wide,
                zero=layer.zero,
                rescale=_factors(layer.rescale)[0],
                output=astuple(layer.output),
            )
        case layers.Elementwise():
            code.run(
                "layer_elementwise",
                "stethos_elementwise",
                inputs=2,
                walk=_walk(code, "axes", *layer.views),
                wide=wide,
                operation=f"STETHOS_LAYER_{layer.operation.upper()}",
                zeros=layer.zeros,
                headroom=layer.headroom,
                align=[_factors(each)[0] for each in layer.align],
                rescale=_factors(layer.rescale)[0],
                output=astuple(layer.output),
            )
        case layers.Copy():
            _copy(code, layer)
        case layers.Lookup():
            code.run(
                "layer_elementwise",
                "stethos_lookup",
                count=size,
                wide=wide,
                first=layer.first,
                last=layer.first + len(layer.table) - 1,
                table=code.array("table", layer.table),
            )
        case layers.Softmax():
            code.run(
                "layer_softmax",
                "stethos_narrow_softmax",
                rows=size // layer.classes,
                classes=layer.classes,
                gaps=len(layer.powers_q31),
                powers_q31=code.array("powers_q31", layer.powers_q31, np.int32),
            )
        case layers.WideSoftmax():
            code.scratch_bytes = 4 * layer.classes
            code.run(
                "layer_wide",
                "stethos_wide_softmax",
                rows=size // layer.classes,
                classes=layer.classes,
                bits=layer.bits,
                gain=layer.curve.gain,
                shift=layer.curve.shift,
            )
    return code


def _convolution(code: LayerCode, layer: layers.Convolution) -> None:
    outputs = len(layer.biases)
    weights = layer.weights.reshape(outputs, -1)
    biases = layer.biases - layer.zero * weights.sum(axis=1)
    weights = np.pad(weights, [(0, 0), (0, -weights.shape[1] % (2 if code.wide else 4))])
    depth = weights.shape[1]
    code.scratch_type = np.int16
    if code.wide:
        code.scratch_bytes = 2 * depth
    else:
        code.scratch_bytes = depth * (
            1 + 2 * PIXELS_AT_ONCE * (layer.window.pixels >= PIXELS_AT_ONCE)
        )
        in_pairs = np.pad(weights, [(0, outputs % 2), (0, 0)]).reshape(-1, 2, depth // 4, 2, 2)
        weights = in_pairs.transpose(0, 2, 4, 3, 1)
    plain = {} if code.wide else {"is_plain": _is_plain(layer)}
    code.run(
        "layer_wide" if code.wide else "layer_convolution",
        "stethos_wide_convolution" if code.wide else "stethos_convolution",
        window=_window(layer.window),
        depth=depth,
        outputs=outputs,
        **plain,
        zero=layer.zero,
        output=astuple(layer.output),
        weights=code.array("weights", weights),
        channels=_channels(code, biases, layer.rescale),
    )


def _is_plain(layer: layers.Weighted) -> bool:
    return bool(layer.rescale.shift.min() >= 2) and (layer.output.low, layer.output.high) == (
        -128,
        127,
    )


def _copy(code: LayerCode, layer: layers.Copy) -> None:
    code.kernel, wide = "layer_copy", int(code.wide)
    if sum(target.size for _, target in layer.moves) < layer.size:
        code.calls.append(f"stethos_layer_fill({layer.size}, {wide}, {layer.padding}, {{output}});")
    walks = [_walk(code, f"axes{n}", *views) for n, views in enumerate(layer.moves)]
    name = code.structs("walks", "stethos_walk", walks)
    for n in range(len(walks)):
        code.calls.append(f"stethos_layer_copy(&{name}[{n}], {wide}, {{{n}}}, {{output}});")


def _window(window: Window) -> tuple[object, ...]:
    return window.pixels, window.channels, astuple(window.down), astuple(window.across)


def _factors(rescale: Rescale) -> list[tuple[int, int]]:
    return list(zip(rescale.multiplier_q31.tolist(), rescale.shift.tolist(), strict=True))


def _channels(code: LayerCode, biases: Ints, rescale: Rescale) -> str:
    rows = list(zip(biases.tolist(), _factors(rescale), strict=True))
    return code.structs("channels", "stethos_layer_channel", rows)


def _walk(code: LayerCode, suffix: str, first: View, second: View) -> tuple[object, ...]:
    """An axis joins the one within it if it only goes on where that ends, in both tensors."""
    axes: list[tuple[int, tuple[int, int]]] = []
    for count, a, b in reversed(list(zip(first.shape, first.steps, second.steps, strict=True))):
        if axes and (a, b) == tuple(axes[-1][0] * step for step in axes[-1][1]):
            axes[-1] = axes[-1][0] * count, axes[-1][1]
        elif count > 1:
            axes.append((count, (a, b)))
    axes = axes or [(1, (0, 0))]
    return (first.start, second.start), len(axes), code.structs(suffix, "stethos_walk_axis", axes)


def _braced(value: object) -> str:
    if isinstance(value, tuple | list):
        return "{" + ", ".join(map(_braced, value)) + "}"
    return c_text.literal(int(value)) if isinstance(value, int | np.integer) else str(value)
