"""Writes small Keras networks of every operator as .tflite files, in a folder that it is given.

Beside each network's files lie rows of inputs, and what Keras and LiteRT give for them. This needs
TensorFlow, and nothing of Stethos. `check_micro.py` reads the folder.
"""

import sys
from pathlib import Path

import keras
import numpy as np
import tensorflow as tf
from keras import layers as k

ROWS = 200
EXACT_KINDS = ("int8", "float_ends", "uint8_ends", "int8_open_batch")
KINDS = (*EXACT_KINDS, "float", "int8_weights", "float16_weights")
"""In the first three the batch is fixed at one. In the others it is open, as Keras leaves it."""


def chain(*layers):
    def apply(x):
        for layer in layers:
            x = layer(x)
        return x

    return apply


def residual(x):
    x = k.Conv2D(6, 3, padding="same", activation="relu")(x)
    x = k.ReLU()(k.Add()([x, k.Conv2D(6, 3, padding="same")(x)]))
    gate = k.Dense(6, activation="sigmoid")(k.GlobalAveragePooling2D()(x))
    x = k.Multiply()([x, k.Reshape((1, 1, 6))(gate)])
    return k.Dense(3)(k.GlobalMaxPooling2D()(x))


def branches(x):
    ways = [k.Conv1D(size, size, padding="same", activation="tanh")(x) for size in (2, 3, 5)]
    x = k.Concatenate(axis=1)([k.Concatenate()(ways), k.Dense(10)(x)])
    x = k.Concatenate()([k.GlobalAveragePooling1D()(x), k.GlobalMaxPooling1D()(x)])
    return k.Dense(4, activation="softmax")(x)


def arithmetic(x):
    a, b = k.Dense(5)(x), k.Dense(5)(x)
    both = [k.Subtract()([a, b]), k.Maximum()([a, b]), k.Minimum()([a, b]), k.Average()([a, b])]
    return k.Concatenate()([*both, keras.ops.sum(a, axis=1, keepdims=True) * b])


# Each is an input's shape, and the network. The first few are written in every kind of file.
NETWORKS = {
    "image": lambda: (
        (13, 20, 1),
        chain(
            k.Conv2D(8, 3, activation="relu"),
            k.BatchNormalization(),
            k.MaxPooling2D(),
            k.Conv2D(7, 2, padding="same"),
            k.BatchNormalization(),
            k.ReLU(),
            k.Dropout(0.2),
            k.Flatten(),
            k.Dense(9, activation="relu"),
            k.Dense(4, activation="softmax"),
        ),
    ),
    "sequence": lambda: (
        (40, 13),
        chain(
            k.Normalization(mean=np.linspace(-1, 1, 13), variance=np.linspace(0.5, 2, 13)),
            k.Conv1D(12, 5, strides=2, activation="relu"),
            k.MaxPooling1D(),
            k.BatchNormalization(),
            k.Conv1D(16, 3, dilation_rate=2, padding="causal", activation="relu"),
            k.GlobalAveragePooling1D(),
            k.Dense(1, activation="sigmoid"),
        ),
    ),
    "residual": lambda: ((9, 7, 3), residual),
    "branches": lambda: ((12, 4), branches),
    "arithmetic": lambda: ((3, 4), arithmetic),
    "strides": lambda: (
        (17, 14, 3),
        chain(
            k.Conv2D(5, (4, 3), strides=(2, 3), padding="same", use_bias=False),
            k.ReLU(6.0),
            k.Conv2D(6, (2, 1), strides=(3, 1)),
            k.AveragePooling2D(3, 2, padding="same"),
        ),
    ),
    "dilation": lambda: (
        (15, 13, 2),
        chain(
            k.Conv2D(4, 3, dilation_rate=(2, 3), padding="same", activation="relu"),
            k.DepthwiseConv2D(3, dilation_rate=2),
            k.Conv2D(3, 2, dilation_rate=2),
        ),
    ),
    "dilation_1d": lambda: (
        (31, 3),
        chain(
            k.Conv1D(4, 3, dilation_rate=4, padding="same", activation="relu"),
            k.Conv1D(5, 2, dilation_rate=3),
            k.DepthwiseConv1D(3, dilation_rate=2, padding="same"),
            k.AveragePooling1D(3, padding="same"),
        ),
    ),
    "depthwise": lambda: (
        (12, 11, 1),
        chain(
            k.DepthwiseConv2D((4, 3), depth_multiplier=3, padding="same", activation="relu"),
            k.DepthwiseConv2D(3, strides=2, depth_multiplier=2, padding="same"),
            k.SeparableConv2D(8, 3, padding="same", activation="relu6"),
            k.Conv2D(6, 2, groups=2),
            k.MaxPooling2D(3, 2, padding="same"),
        ),
    ),
    "separable_1d": lambda: (
        (20, 6),
        chain(k.SeparableConv1D(8, 5, strides=2), k.Flatten(), k.Dense(2, use_bias=False)),
    ),
    "moves": lambda: (
        (6, 10),
        chain(
            k.Permute((2, 1)),
            k.ZeroPadding1D((1, 3)),
            k.Reshape((7, 4, 3)),
            k.ZeroPadding2D(((0, 2), (1, 1))),
            k.Permute((3, 1, 2)),
            k.Cropping2D(((1, 0), (2, 1))),
            k.Dense(5),
            lambda x: x[:, -1, ::2],
            k.Flatten(),
        ),
    ),
    "means": lambda: (
        (5, 6, 7),
        chain(
            k.Rescaling(0.3, 1.0),
            lambda x: keras.ops.mean(x, axis=2, keepdims=True) + keras.ops.max(x, 1, True),
            lambda x: keras.ops.mean(x, axis=(1, 3)),
        ),
    ),
    "frames": lambda: (
        (4, 6, 2),
        chain(k.TimeDistributed(k.Conv1D(3, 2)), k.Dense(5), k.Softmax()),
    ),
    "many_classes": lambda: ((8,), chain(k.Dense(60), k.Rescaling(3.0), k.Softmax())),
    "activations": lambda: (
        (8, 3),
        chain(
            k.Conv1D(6, 2),
            k.LeakyReLU(),
            k.Conv1D(5, 2, activation="swish"),
            k.MaxPooling1D(),
            k.ReLU(),
        ),
    ),
    "lstm": lambda: ((5, 3), k.LSTM(4, unroll=False)),
    "layer_norm": lambda: ((6,), k.LayerNormalization()),
}
IN_EVERY_KIND = ("image", "sequence")
UNSUPPORTED = ("lstm", "layer_norm")


def build(name, rng):
    """With random biases and batch statistics, as a fitted network has."""
    shape, network = NETWORKS[name]()
    start = keras.Input(shape, batch_size=1 if name == "lstm" else None)
    model = keras.Model(start, network(start))
    for weight in model.weights:
        if weight.name in ("bias", "beta", "moving_mean"):
            weight.assign(rng.normal(0, 0.2, weight.shape))
        elif weight.name in ("gamma", "moving_variance"):
            weight.assign(rng.uniform(0.5, 2, weight.shape))
    return model


def to_tflite(model, kind, rows):
    if kind in EXACT_KINDS[:3]:
        start = keras.Input(model.input_shape[1:], batch_size=1)
        model = keras.Model(start, model(start))
    converter = tf.lite.TFLiteConverter.from_keras_model(model)
    if kind != "float":
        converter.optimizations = [tf.lite.Optimize.DEFAULT]
    if kind == "float16_weights":
        converter.target_spec.supported_types = [tf.float16]
    if kind in EXACT_KINDS:
        converter.representative_dataset = lambda: ([row[None]] for row in rows[:50])
        converter.target_spec.supported_ops = [tf.lite.OpsSet.TFLITE_BUILTINS_INT8]
        ends = {"uint8_ends": tf.uint8, "float_ends": tf.float32}.get(kind, tf.int8)
        converter.inference_input_type = converter.inference_output_type = ends
    return converter.convert()


def run_litert(content, rows):
    """The outputs of LiteRT's reference kernels for an int8 file, as real numbers."""
    kernels = tf.lite.experimental.OpResolverType.BUILTIN_REF
    litert = tf.lite.Interpreter(model_content=content, experimental_op_resolver_type=kernels)
    litert.allocate_tensors()
    (first,), (last,) = litert.get_input_details(), litert.get_output_details()
    scale, zero = first["quantization"]
    outputs = []
    for row in (np.round(rows / scale) + zero).clip(-128, 127).astype(np.int8):
        litert.set_tensor(first["index"], row[None])
        litert.invoke()
        outputs.append(litert.get_tensor(last["index"]).ravel())
    scale, zero = last["quantization"]
    return (np.array(outputs, float) - zero) * scale


def write(folder, name):
    rng = np.random.default_rng(0)
    keras.utils.set_random_seed(0)
    model = build(name, rng)
    shape = model.input_shape[1:]
    # Rows differ in level and offset, so that a pooled network does not give each the same class.
    rows = rng.normal(size=(ROWS, *shape)) * rng.uniform(0.3, 2, (ROWS, *[1] * len(shape)))
    rows = (rows + rng.normal(size=(ROWS, *[1] * (len(shape) - 1), shape[-1]))).astype(np.float32)
    results = {"rows": rows, "keras": np.asarray(model(rows)).reshape(ROWS, -1)}
    kinds = KINDS if name in IN_EVERY_KIND else ("float", "int8", "int8_open_batch")
    for kind in kinds[:1] if name in UNSUPPORTED else kinds:
        content = to_tflite(model, kind, rows)
        (folder / f"{name}.{kind}.tflite").write_bytes(content)
        if kind == "int8_open_batch":
            results["litert"] = run_litert(content, rows)
    np.savez(folder / f"{name}.npz", **results)


if __name__ == "__main__":
    for each in NETWORKS:
        write(Path(sys.argv[1]), each)
