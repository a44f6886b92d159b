"""The variables in the files of MATLAB, HDF5 and NumPy. Nothing is ever unpickled."""

import warnings
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..common.errors import StethosError
from . import signatures
from .mat_tags import check_tags
from .source import Bytes

Variables = dict[str, NDArray[Any]]
"""Arrays of numbers or of text. A field is named `struct.field`, and a cell `cells.1`."""

_Named = Iterator[tuple[str, NDArray[Any]]]
_DEEPEST = 8


def read_variables(source: Bytes, kind: str) -> Variables:
    """`kind` is one of the formats of `signatures`."""
    readers = {signatures.MAT: _matlab, signatures.HDF5: _hdf5}
    with source.open() as stream, warnings.catch_warnings(action="ignore"):
        try:
            return {n.strip("."): v.squeeze() for n, v in readers.get(kind, _numpy)(stream)}
        except MemoryError as error:
            raise StethosError(f"{source.name}: is too large for memory, or damaged") from error
        except Exception as error:  # These libraries raise errors of every type for a bad file.
            if "allow_pickle" in str(error) and kind == signatures.NPY:
                raise StethosError(
                    f"{source.name}: is not a plain array, and loading a pickle can run any code;"
                    " save the samples as an array of numbers"
                ) from error
            raise StethosError(f"{source.name}: not {kind}, or damaged or cut short") from error


def _numpy(stream: BinaryIO) -> _Named:
    loaded = np.load(stream, allow_pickle=False)
    if isinstance(loaded, np.ndarray):
        yield from _flattened("", loaded)
        return
    for name in loaded.files:
        try:
            yield from _flattened(name.replace("/", "."), loaded[name])
        except ValueError as error:
            if "allow_pickle" not in str(error):
                raise


def _matlab(stream: BinaryIO) -> _Named:
    from scipy.io import loadmat

    check_tags(stream.read())
    for name, value in loadmat(stream, simplify_cells=True).items():
        if not name.startswith("__"):
            yield from _flattened(name, value)


def _flattened(name: str, value: Any) -> _Named:
    if isinstance(value, dict):
        parts = list(value.items())
    elif isinstance(value, list):
        parts = [(str(number), each) for number, each in enumerate(value, 1)]
    elif not isinstance(value, np.ndarray | np.generic | int | float | str):
        parts = []  # A sparse matrix, or an object.
    elif type(value).__name__.startswith("Matlab"):
        parts = []  # The insides of a table or a function.
    elif (array := np.asarray(value)).dtype.names:
        parts = [(field, array[field]) for field in array.dtype.names]
    elif array.dtype.kind == "O":
        parts = [(str(number), each) for number, each in enumerate(array.flat, 1)]
    else:
        parts = []
        yield name, array
    for key, part in parts:
        yield from _flattened(f"{name}.{key}", part)


def _hdf5(stream: BinaryIO) -> _Named:
    import h5py

    with h5py.File(stream, "r") as file:
        yield from _hdf5_item("", file, _DEEPEST)


def _hdf5_item(name: str, item: Any, depth: int) -> _Named:
    """Links and datasets that lead to other files are not followed."""
    import h5py

    matlab_class = item.attrs.get("MATLAB_class")
    skipped = {"MATLAB_empty", "MATLAB_sparse", "MATLAB_object_decode"} & set(item.attrs)
    if skipped or not depth or matlab_class == b"logical":
        return
    if isinstance(item, h5py.Group):
        for key in item:
            if not key.startswith("#") and isinstance(item.get(key, getlink=True), h5py.HardLink):
                yield from _hdf5_item(f"{name}.{key}", item[key], depth - 1)
    elif not isinstance(item, h5py.Dataset) or item.external or item.is_virtual or not item.size:
        return
    elif h5py.check_ref_dtype(item.dtype):  # The cells of a cell array, or a field of structs.
        struct, _, field = name.rpartition(".") if matlab_class is None else (name, "", "")
        for number, reference in enumerate(item[()].flat, 1):
            inner = f"{struct}.{number}.{field}".rstrip(".")
            yield from _hdf5_item(inner, item.file[reference], depth - 1)
    elif matlab_class == b"char":
        yield name, np.array(["".join(map(chr, row)) for row in np.atleast_2d(item[()].T)])
    elif h5py.check_string_dtype(item.dtype):
        yield name, np.array(item.asstr(errors="replace")[()], str)
    else:
        yield from _flattened(name, item[()])
    for key in () if matlab_class else item.attrs:
        yield from _flattened(f"{name}.{key}", item.attrs[key])
