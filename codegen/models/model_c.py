"""The integer back end: a quantised model as tables and one function."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...fixedpoint.models import softmax
from ...fixedpoint.models.calibrated import Calibrated, Calibration
from ...fixedpoint.models.chain import Chain, Step
from ...fixedpoint.models.forest import Forest
from ...fixedpoint.models.linear import Linear
from ...fixedpoint.models.mlp import Mlp
from ...fixedpoint.models.model import Model
from ...fixedpoint.models.packed_mlp import can_pack, common_shift
from ...fixedpoint.models.polynomial import Polynomial
from ...fixedpoint.models.scaler import Scaler
from ...fixedpoint.models.svm import Svm
from ...fixedpoint.models.wide import WideMlp, WideSvm
from ...reference.arrays import Ints
from ..library import c_text
from ..library.layout import header_of
from ..library.placement import HOT_MODELS, PAIRED_MODELS, marked_hot
from .forest_c import NODE_BYTES, forest_code
from .packed_c import fits_a_row, in_fours, packed_code, paired_code

AnyModel = Model | Chain | Calibrated

_PARAMETERS = "(const int32_t *features, int32_t *scores)"
_PAIRED_PARAMETERS = (
    "(const int32_t *first, const int32_t *second,\n"
    "    int32_t *first_scores, int32_t *second_scores)"
)


@dataclass(frozen=True)
class Extras:
    """More for a model's header and source, and the library's headers that those need."""

    declared: Sequence[str] = ()
    defined: Sequence[str] = ()
    kernels: Sequence[str] = ()


@dataclass(frozen=True)
class _Code:
    """`body` reads the array `features` and fills `scores`. If two rows can share their loads,
    `paired` is the body of a `stethos_paired_model`."""

    kernels: list[str]
    tables: list[str]
    body: list[str]
    paired: Sequence[str] = ()


def model_files(name: str, model: AnyModel, extras: Extras | None = None) -> dict[str, str]:
    """The header and source of `stethos_<name>_model`."""
    prefix, extras = f"{name}_model", extras or Extras()
    signature = f"void stethos_{prefix}{_PARAMETERS}"
    code = _calibrated(prefix, model) if isinstance(model, Calibrated) else _member(prefix, model)
    proof = "".join(
        f"\n *   {what}: at most {bound}, of {limit}"
        for what, (bound, limit) in model.bounds().items()
    )
    macros = f"STETHOS_{prefix.upper()}"
    declarations = [
        f"#define {macros}_INPUTS {model.inputs}\n"
        f"#define {macros}_OUTPUTS {model.outputs}\n"
        f"#define {macros}_SCORE_BITS {model.score_bits}",
        f"/* No features overflow anything:{proof} */\n{signature};",
        *extras.declared,
    ]
    needs = [f"stethos/models/{name}.h", *map(header_of, [*code.kernels, *extras.kernels])]
    tables = map(marked_hot, code.tables) if name in HOT_MODELS else code.tables
    hot = "STETHOS_HOT " * (name in HOT_MODELS)
    parts = [*tables, c_text.block(hot + signature, code.body), *extras.defined]
    if name in PAIRED_MODELS:
        paired = f"void stethos_{prefix}_pair{_PAIRED_PARAMETERS}"
        calls = [f"stethos_{prefix}({row}, {row}_scores);" for row in ("first", "second")]
        declarations.append(f"/* The same for two sets of features. */\n{paired};")
        parts.append(c_text.block(hot + paired, code.paired or calls))
    return {
        f"include/stethos/models/{name}.h": c_text.header(f"models/{name}", [], declarations),
        f"src/models/{prefix}.c": c_text.source(needs, parts),
    }


def table_bytes(model: Step | AnyModel) -> int:
    """About the flash that the model takes, without the kernels."""
    if isinstance(model, Calibrated):
        points = sum(len(curve.x) for _, last in model.members for curve in last.curves)
        return 8 * points + sum(table_bytes(member) for member, _ in model.members)
    if isinstance(model, WideSvm):
        return table_bytes(model.scaling) + 4 * model.vectors.size + table_bytes(model.outer)
    if isinstance(model, WideMlp):
        return sum(map(table_bytes, model.layers))
    if isinstance(model, Chain):
        return sum(table_bytes(step) for step in (model.projection, model.last) if step)
    if isinstance(model, Polynomial):
        return table_bytes(model.inner) + table_bytes(model.outer)
    if isinstance(model, Linear):
        return 4 * model.weights.size + 9 * model.outputs
    if isinstance(model, Forest):
        return NODE_BYTES * len(model.trees.features)
    if isinstance(core := model.core, Svm):
        return 2 * (_even(core.vectors).size + core.weights.size) + 4 * len(core.vectors)
    return sum(2 * _even(layer.weights).size + 4 * len(layer.biases) for layer in core.layers)


def _calibrated(prefix: str, model: Calibrated) -> _Code:
    classes, count = model.outputs, len(model.members)
    kernels, tables = ["calibrated"], []
    own = max(member.outputs for member, _ in model.members)
    each_class = f"for (int k = 0; k < {classes}; k++)"
    body = [f"int32_t own[{own}], work[{classes}];", c_text.block(each_class, ["scores[k] = 0;"])]
    for number, (member, calibration) in enumerate(model.members, 1):
        name = f"{prefix}_classifier{number}"
        code = _member(name, member)
        kernels += code.kernels
        tables += [*_as_function(name, code), *_curves(name, calibration, member.outputs)]
        body += [
            f"{name}(features, own);",
            f"stethos_calibrate(&{name}_curves, own, work, scores);",
        ]
    mean = f"(int32_t)(((int64_t)scores[k] << {model.score_bits}) / {count << softmax.BITS})"
    return _Code(kernels, tables, [*body, c_text.block(each_class, [f"scores[k] = {mean};"])])


def _curves(name: str, calibration: Calibration, outputs: int) -> list[str]:
    curves = calibration.curves
    arrays: dict[str, tuple[Ints, type[np.integer]]] = {
        f"{name}_x": (np.hstack([curve.x for curve in curves]), np.int32),
        f"{name}_y_q16": (np.hstack([curve.y for curve in curves]), np.int32),
        f"{name}_starts": (np.cumsum([0, *(len(curve.x) for curve in curves)]), np.uint32),
    }
    response = f"STETHOS_RESPONSE_{calibration.response.name}"
    members: list[str | int] = [*arrays, calibration.classes, outputs, response]
    members += [int(calibration.gives_logits), calibration.shift]
    tables = [_table(array, *content) for array, content in arrays.items()]
    return [*tables, _struct("stethos_calibration", f"{name}_curves", members)]


def _as_function(name: str, code: _Code) -> list[str]:
    return [*code.tables, c_text.block(f"static void {name}{_PARAMETERS}", code.body)]


def _member(prefix: str, model: Model | Chain) -> _Code:
    """Each step of a chain but the last fills an array, and calls a function for the rest."""
    if not isinstance(model, Chain):
        return _step(prefix, model)
    code = _step(prefix, model.last)
    if projection := model.projection:
        tables = _linear(f"{prefix}_projection", projection)
        tables += _as_function(f"{prefix}_projected", code)
        body = [
            f"int32_t components[{projection.outputs}];",
            f"stethos_linear_scores(&{prefix}_projection, features, components);",
            f"{prefix}_projected(components, scores);",
        ]
        code = _Code(["linear", *code.kernels], tables, body)
    if model.columns is None and not model.takes_floats:
        return code
    columns = np.arange(model.inputs) if model.columns is None else model.columns
    tables = [_table(f"{prefix}_columns", columns, np.uint32)]
    take = [f"taken[i] = features[{prefix}_columns[i]];"]
    if model.takes_floats:
        take.append("taken[i] = taken[i] < 0 ? -(taken[i] & INT32_MAX) : taken[i];")
    body = [
        f"int32_t taken[{len(columns)}];",
        c_text.block(f"for (int i = 0; i < {len(columns)}; i++)", take),
        f"{prefix}_taken(taken, scores);",
    ]
    return _Code(code.kernels, tables + _as_function(f"{prefix}_taken", code), body)


def _wide_svm(prefix: str, svm: WideSvm) -> _Code:
    scaling, vectors, outer = f"{prefix}_scaling", f"{prefix}_vectors", f"{prefix}_outer"
    members: list[str | int] = [f"&{scaling}", vectors, svm.vector_bits, f"&{outer}"]
    tables = [
        *_linear(scaling, svm.scaling),
        _table(vectors, svm.vectors, np.int32),
        *_linear(outer, svm.outer),
        _struct("stethos_wide_svm", f"{prefix}_svm", members),
    ]
    body = [
        f"int32_t scaled[{svm.scaling.outputs}];",
        f"int64_t sums[{svm.outputs}];",
        f"stethos_wide_svm_scores(&{prefix}_svm, features, scaled, sums, scores);",
    ]
    return _Code(["wide"], tables, body)


def _wide_mlp(prefix: str, mlp: WideMlp) -> _Code:
    tables, body, given = [], [], "features"
    for number, (layer, activation) in enumerate(zip(mlp.layers, mlp.activations, strict=True), 1):
        name, units = f"{prefix}_layer{number}", f"units{number}"
        tables += _linear(name, layer)
        if activation == "identity":
            body.append(f"stethos_linear_scores(&{name}, {given}, scores);")
        else:
            body += [
                f"int32_t {units}[{layer.outputs}];",
                f"stethos_linear_scores(&{name}, {given}, {units});",
                f"stethos_wide_{activation}({units}, {layer.outputs});",
            ]
        given = units
    return _Code(["wide"], tables, body)


def _step(prefix: str, step: Step) -> _Code:
    if isinstance(step, WideSvm):
        return _wide_svm(prefix, step)
    if isinstance(step, WideMlp):
        return _wide_mlp(prefix, step)
    if isinstance(step, Forest):
        return _Code([], *forest_code(prefix, step))
    if isinstance(step, Linear):
        call = f"stethos_linear_scores(&{prefix}_linear, features, scores);"
        return _Code(["linear"], _linear(f"{prefix}_linear", step), [call])
    if isinstance(step, Polynomial):
        inner, outer = f"{prefix}_inner", f"{prefix}_outer"
        body = [
            f"int64_t sums[{step.outputs}];",
            f"stethos_polynomial_scores(&{inner}, {step.degree}, &{outer},",
            "    features, sums, scores);",
        ]
        tables = [*_linear(inner, step.inner), *_linear(outer, step.outer)]
        return _Code(["polynomial"], tables, body)
    if isinstance(core := step.core, Mlp) and can_pack(core, step.scaler.limits()):
        return _packed(prefix, step.scaler, core)
    if isinstance(core, Svm):
        kernel, width, (tables, body) = "svm", step.inputs, _svm(prefix, core)
    else:
        width = max(layer.weights.shape[1] for layer in core.layers)
        kernel, (tables, body) = "mlp", _mlp(prefix, core)
    scaling = [
        f"int16_t x[{width + width % 2}] STETHOS_ALIGNED;",
        f"stethos_scale({prefix}_scalers, {step.inputs}, features, x);",
        *_pad(step.inputs),
    ]
    return _Code(["scaler", kernel], [_scalers(prefix, step.scaler), *tables], scaling + body)


def _packed(prefix: str, scaler: Scaler, mlp: Mlp) -> _Code:
    inputs, (tables, layers) = len(scaler.low), packed_code(prefix, mlp)
    body = [f"int16_t x[{in_fours(inputs)}] STETHOS_ALIGNED;"]
    body += (f"x[{spare}] = 0;" for spare in range(inputs, in_fours(inputs)))
    if (shift := common_shift(scaler)) is not None:
        body.append(f"stethos_packed_inputs(features, {inputs}, {shift}, x);")
        paired = paired_code(prefix, mlp, shift) if fits_a_row(mlp) else ()
        return _Code(["packed_mlp"], tables, body + layers, paired)
    body.append(f"stethos_scale({prefix}_scalers, {inputs}, features, x);")
    return _Code(["scaler", "packed_mlp"], [_scalers(prefix, scaler), *tables], body + layers)


def _linear(name: str, linear: Linear) -> list[str]:
    biases = c_text.block(
        f"static const int64_t {name}_biases[] =", (f"INT64_C({b})," for b in linear.biases)
    )
    pointers = [f"{name}_weights", f"{name}_biases", f"{name}_shifts"]
    return [
        _table(pointers[0], linear.weights, np.int32),
        f"{biases};",
        _table(pointers[2], linear.shifts, np.uint8),
        _struct("stethos_linear", name, [*pointers, *linear.weights.shape]),
    ]


def _pad(count: int) -> list[str]:
    """Rows are padded to an even width, and the value that meets the padding must be set."""
    return [f"x[{count}] = 0;"] if count % 2 else []


def _even(rows: Ints) -> Ints:
    return np.pad(rows, [(0, 0), (0, rows.shape[1] % 2)])


def _table(name: str, values: Ints, dtype: type[np.integer]) -> str:
    return "static " + c_text.definition(name, values.astype(dtype))


def _struct(kind: str, name: str, members: list[str | int]) -> str:
    return c_text.block(f"static const {kind} {name} =", (f"{m}," for m in members)) + ";"


def _scalers(prefix: str, scaler: Scaler) -> str:
    span = scaler.high - scaler.low
    rows = np.column_stack([scaler.low, span, scaler.gain_q16, scaler.shift, scaler.base])
    members: list[str | int] = [f"{{{', '.join(map(c_text.literal, r))}}}" for r in rows.tolist()]
    return _struct("stethos_scaler", f"{prefix}_scalers[]", members)


def _svm(prefix: str, svm: Svm) -> tuple[list[str], list[str]]:
    vectors, outputs = _even(svm.vectors), len(svm.intercepts)
    arrays: dict[str, tuple[Ints, type[np.integer]]] = {
        f"{prefix}_vectors": (vectors, np.int16),
        f"{prefix}_norms": ((vectors**2).sum(axis=1), np.uint32),
        f"{prefix}_weights": (svm.weights, np.int16),
        f"{prefix}_group_sizes": (svm.group_sizes, np.uint16),
        f"{prefix}_targets": (svm.targets, np.uint16),
        f"{prefix}_intercepts": (svm.intercepts, np.int32),
    }
    sizes = [vectors.shape[1], *svm.targets.shape, outputs, svm.distance_shift, svm.score_shift]
    tables = [_table(name, *content) for name, content in arrays.items()]
    tables.append(_struct("stethos_svm", f"{prefix}_svm", [*arrays, *sizes]))
    body = [f"int64_t sums[{outputs}];", f"stethos_svm_scores(&{prefix}_svm, x, sums, scores);"]
    return tables, body


def _mlp(prefix: str, mlp: Mlp) -> tuple[list[str], list[str]]:
    hidden = [len(layer.biases) for layer in mlp.layers[:-1]]
    tables, body = [], [f"int32_t sums[{max(hidden)}];"] if hidden else []
    for number, layer in enumerate(mlp.layers, 1):
        name, weights = f"{prefix}_layer{number}", _even(layer.weights)
        units, width = weights.shape
        pointers = [f"{name}_weights", f"{name}_biases"]
        tables += [
            _table(pointers[0], weights, np.int16),
            _table(pointers[1], layer.biases, np.int32),
            _struct("stethos_layer", name, [*pointers, layer.shift, units, width]),
        ]
        if layer.activation == "identity":
            body.append(f"stethos_layer_linear(&{name}, x, scores);")
        else:
            body += [f"stethos_layer_{layer.activation}(&{name}, x, sums, x);", *_pad(units)]
    return tables, body
