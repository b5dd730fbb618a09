"""ONNX Runtime through its C API, for phones, which have the library but not the Python module.

Contiguous inputs are not copied, and outputs are views of the runtime's own memory.
"""

from __future__ import annotations

import ctypes
import os
import weakref
from collections.abc import Callable, Mapping
from ctypes import byref, c_char_p, c_int, c_int64, c_size_t, c_void_p
from functools import cache
from types import SimpleNamespace
from typing import Any

import numpy as np

LIBRARY = "libonnxruntime.so"  # looked up on the loader's path
API_VERSION = 17  # the table only grows, so every runtime from 1.17 on serves this one
LOG_ERRORS_ONLY = 3
DEVICE_ALLOCATOR, DEFAULT_MEMORY = 0, 0

_P = c_void_p
# Each function's place in the OrtApi table, and its arguments. These return a status.
_CHECKED: dict[str, tuple[Any, ...]] = {
    "CreateEnv": (3, c_int, c_char_p, _P),
    "DisableTelemetryEvents": (6, _P),
    "CreateSessionFromArray": (8, _P, c_char_p, c_size_t, _P, _P),
    "Run": (9, _P, _P, _P, _P, c_size_t, _P, c_size_t, _P),
    "CreateSessionOptions": (10, _P),
    "DisableMemPattern": (17, _P),
    "DisableCpuMemArena": (19, _P),
    "SetIntraOpNumThreads": (24, _P, c_int),
    "SessionGetOutputCount": (31, _P, _P),
    "SessionGetOutputName": (37, _P, c_size_t, _P, _P),
    "CreateTensorWithDataAsOrtValue": (49, _P, _P, c_size_t, _P, c_size_t, c_int, _P),
    "GetTensorMutableData": (51, _P, _P),
    "GetTensorElementType": (60, _P, _P),
    "GetDimensionsCount": (61, _P, _P),
    "GetDimensions": (62, _P, _P, c_size_t),
    "GetTensorTypeAndShape": (65, _P, _P),
    "CreateCpuMemoryInfo": (69, c_int, c_int, _P),
    "AllocatorFree": (76, _P, _P),
    "GetAllocatorWithDefaultOptions": (78, _P),
    "GetAvailableProviders": (125, _P, _P),
    "ReleaseAvailableProviders": (126, _P, c_int),
    "SessionOptionsAppendExecutionProvider": (216, _P, c_char_p, _P, _P, c_size_t),
}
_RELEASES = {
    "ReleaseStatus": 93,
    "ReleaseSession": 95,
    "ReleaseValue": 96,
    "ReleaseTensorTypeAndShapeInfo": 99,
    "ReleaseSessionOptions": 100,
}
_GET_ERROR_MESSAGE = 2

_DTYPES: dict[int, np.dtype] = {  # by ONNX's element type
    1: np.dtype(np.float32),
    2: np.dtype(np.uint8),
    3: np.dtype(np.int8),
    4: np.dtype(np.uint16),
    5: np.dtype(np.int16),
    6: np.dtype(np.int32),
    7: np.dtype(np.int64),
    9: np.dtype(np.bool_),
    10: np.dtype(np.float16),
    11: np.dtype(np.float64),
    12: np.dtype(np.uint32),
}
_ELEMENT_TYPES = {dtype: code for code, dtype in _DTYPES.items()}


class Session:
    """One graph, which runs on the calling thread. Several threads may run it at once."""

    def __init__(self, model: bytes, provider: str | None = None) -> None:
        api = self._api = _api()
        options = _made(api.CreateSessionOptions)
        try:
            api.SetIntraOpNumThreads(options, 1)
            api.DisableCpuMemArena(options)
            api.DisableMemPattern(options)
            if provider:
                api.SessionOptionsAppendExecutionProvider(options, provider.encode(), None, None, 0)
            self._handle = _made(api.CreateSessionFromArray, api.env, model, len(model), options)
        finally:
            api.ReleaseSessionOptions(options)
        weakref.finalize(self, api.ReleaseSession, self._handle).atexit = False
        count = _made(api.SessionGetOutputCount, self._handle, kind=c_size_t)
        self._output_names = (c_char_p * count)(*map(self._output_name, range(count)))

    def run(self, inputs: Mapping[str, np.ndarray]) -> list[np.ndarray]:
        api = self._api
        arrays = [_readable(array) for array in inputs.values()]  # must outlive their values
        names = (c_char_p * len(arrays))(*(name.encode() for name in inputs))
        values = (c_void_p * len(arrays))()
        wanted = self._output_names
        outputs = (c_void_p * len(wanted))()
        try:
            for index, array in enumerate(arrays):
                values[index] = _made(
                    api.CreateTensorWithDataAsOrtValue,
                    api.memory,
                    array.ctypes.data,
                    array.nbytes,
                    (c_int64 * array.ndim)(*array.shape),
                    array.ndim,
                    _ELEMENT_TYPES[array.dtype],
                )
            api.Run(self._handle, None, names, values, len(values), wanted, len(wanted), outputs)
        finally:
            for value in values:
                api.ReleaseValue(value)
        return [_Output(api, value).array() for value in outputs]

    def _output_name(self, index: int) -> bytes:
        allocator = _made(self._api.GetAllocatorWithDefaultOptions)
        pointer = _made(self._api.SessionGetOutputName, self._handle, index, allocator)
        name = ctypes.string_at(pointer)
        self._api.AllocatorFree(allocator, pointer)
        return name


class _Output:
    """Owns one output tensor. NumPy keeps it alive for as long as any view of it exists."""

    def __init__(self, api: SimpleNamespace, value: int | None) -> None:
        self._api, self._value = api, value

    def array(self) -> np.ndarray:
        api = self._api
        info = _made(api.GetTensorTypeAndShape, self._value)
        dtype = _DTYPES[_made(api.GetTensorElementType, info, kind=c_int)]
        sides = (c_int64 * _made(api.GetDimensionsCount, info, kind=c_size_t))()
        api.GetDimensions(info, sides, len(sides))
        api.ReleaseTensorTypeAndShapeInfo(info)
        shape = tuple(sides)
        if 0 in shape:
            return np.empty(shape, dtype)
        data = _made(api.GetTensorMutableData, self._value), False
        self.__array_interface__ = {
            "version": 3,
            "shape": shape,
            "typestr": dtype.str,
            "data": data,
        }
        return np.asarray(self)

    def __del__(self) -> None:
        self._api.ReleaseValue(self._value)


def available_providers() -> list[str]:
    names, count = ctypes.POINTER(c_char_p)(), c_int()
    _api().GetAvailableProviders(byref(names), byref(count))
    found = [name.decode() for name in names[: count.value]]
    _api().ReleaseAvailableProviders(names, count)
    return found


def version() -> str:
    return str(ctypes.CFUNCTYPE(c_char_p)(_entry_points()[1])().decode())


def _readable(array: np.ndarray) -> np.ndarray:
    if array.dtype not in _ELEMENT_TYPES:
        raise TypeError(f"ONNX Runtime takes no arrays of {array.dtype}")
    return array if array.flags.c_contiguous and array.flags.aligned else array.copy(order="C")


def _made(function: Callable[..., None], *arguments: Any, kind: Any = c_void_p) -> Any:
    """Call a function that gives its result through its last argument."""
    result = kind()
    function(*arguments, byref(result))
    return result.value


@cache
def _api() -> SimpleNamespace:
    """The functions by name, with the process's one environment and memory description."""
    table = _function_table()
    api = SimpleNamespace()
    for name, slot in _RELEASES.items():
        setattr(api, name, ctypes.CFUNCTYPE(None, _P)(table[slot]))
    error_message = ctypes.CFUNCTYPE(c_char_p, _P)(table[_GET_ERROR_MESSAGE])

    def check(status: int | None, *_: Any) -> None:
        if status:
            message = error_message(status).decode(errors="replace")
            api.ReleaseStatus(status)
            raise RuntimeError(f"ONNX Runtime: {message}")

    for name, (slot, *arguments) in _CHECKED.items():
        function: Any = ctypes.CFUNCTYPE(_P, *arguments)(table[slot])
        function.errcheck = check
        setattr(api, name, function)
    api.env = _made(api.CreateEnv, LOG_ERRORS_ONLY, b"focalfmt")
    api.DisableTelemetryEvents(api.env)
    api.memory = _made(api.CreateCpuMemoryInfo, DEVICE_ALLOCATOR, DEFAULT_MEMORY)
    return api


def _entry_points() -> list[int]:
    """The addresses of GetApi and GetVersionString."""
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    try:
        library = ctypes.CDLL(LIBRARY)
    except OSError as error:
        raise ImportError(
            f"ONNX Runtime is missing: install onnxruntime, or put {LIBRARY} on the loader's path"
        ) from error
    library.OrtGetApiBase.restype = ctypes.POINTER(_P)
    return list(library.OrtGetApiBase()[:2])


def _function_table() -> Any:
    table = ctypes.CFUNCTYPE(ctypes.POINTER(_P), ctypes.c_uint32)(_entry_points()[0])(API_VERSION)
    if not table:
        raise ImportError(
            f"{LIBRARY} is version {version()}, and 1.{API_VERSION} or later is needed"
        )
    return table
