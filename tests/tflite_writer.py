"""Writes .tflite files, so that tests need neither TensorFlow nor a stored binary."""

from dataclasses import dataclass, field

import flatbuffers
import numpy as np
import tflite


@dataclass(eq=False)
class Tensor:
    """`signature` is the shape with -1 for an open axis."""

    shape: tuple
    dtype: str
    scale: object = ()
    zero: int = 0
    axis: int = 0
    data: object = None
    signature: tuple = ()


def constant(values, dtype="int32", scale=(), zero=0, axis=0):
    data = np.asarray(values).astype(dtype)
    return Tensor(data.shape, dtype, scale, zero, axis, data)


@dataclass
class Graph:
    """The output is the last operator's."""

    input: Tensor
    operators: list = field(default_factory=list)

    def add(self, name, inputs, output, kind=None, **options):
        """`kind` and `options` have the schema's names, such as Conv2D and StrideW."""
        inputs = [t if t is None or isinstance(t, Tensor) else constant(t) for t in inputs]
        self.operators.append((name, inputs, output, kind, options))
        return output

    def write(self, path):
        path.write_bytes(self.content())
        return path

    def content(self):
        b = flatbuffers.Builder()

        def numbers(values, dtype):
            return b.CreateNumpyVector(np.asarray(values, dtype).ravel())

        def tables(offsets):
            b.StartVector(4, len(offsets), 4)
            for offset in reversed(offsets):
                b.PrependUOffsetTRelative(offset)
            return b.EndVector()

        def table(kind, **fields):
            getattr(tflite, f"{kind}Start")(b)
            for name, value in fields.items():
                getattr(tflite, f"{kind}Add{name}")(b, value)
            return getattr(tflite, f"{kind}End")(b)

        def buffer(data):
            if data is None:
                return table("Buffer")
            b.Prep(16, data.nbytes)
            return table("Buffer", Data=b.CreateByteVector(data.tobytes()))

        def tensor(number, t):
            more = {"ShapeSignature": numbers(t.signature, "<i4")} if t.signature else {}
            if scales := np.size(t.scale):
                more["Quantization"] = table(
                    "QuantizationParameters",
                    Scale=numbers(t.scale, "<f4"),
                    ZeroPoint=numbers([t.zero] * scales, "<i8"),
                    QuantizedDimension=t.axis,
                )
            kind = getattr(tflite.TensorType, t.dtype.upper())
            return table("Tensor", Shape=numbers(t.shape, "<i4"), Type=kind, Buffer=number, **more)

        def indices(listed):
            return numbers([-1 if t is None else tensors.index(t) for t in listed], "<i4")

        def operator(number, inputs, output, kind, options):
            more = {}
            if kind:
                given = {k: numbers(v, "<i4") if np.ndim(v) else v for k, v in options.items()}
                more["BuiltinOptions"] = table(f"{kind}Options", **given)
                more["BuiltinOptionsType"] = getattr(tflite.BuiltinOptions, f"{kind}Options")
            ends = {"Inputs": indices(inputs), "Outputs": indices([output])}
            return table("Operator", OpcodeIndex=number, **ends, **more)

        def code(name):
            number = getattr(tflite.BuiltinOperator, name, tflite.BuiltinOperator.CUSTOM)
            more = {} if name.isupper() else {"CustomCode": b.CreateString(name)}
            return table(
                "OperatorCode", BuiltinCode=number, DeprecatedBuiltinCode=min(number, 127), **more
            )

        used = (t for _, inputs, output, *_ in self.operators for t in (*inputs, output) if t)
        tensors = list(dict.fromkeys([self.input, *used]))
        graph = table(
            "SubGraph",
            Tensors=tables([tensor(n, t) for n, t in enumerate(tensors, 1)]),
            Inputs=indices([self.input]),
            Outputs=indices([self.operators[-1][2]]),
            Operators=tables([operator(n, *each[1:]) for n, each in enumerate(self.operators)]),
        )
        model = table(
            "Model",
            Version=3,
            OperatorCodes=tables([code(each[0]) for each in self.operators]),
            Subgraphs=tables([graph]),
            Buffers=tables([buffer(None), *(buffer(t.data) for t in tensors)]),
        )
        b.Finish(model, b"TFL3")
        return bytes(b.Output())
