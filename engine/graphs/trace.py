"""Writes an ONNX graph by running an ordinary Python function on symbolic tensors."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import onnx
from onnx import helper, numpy_helper, shape_inference

OPSET, IR_VERSION = 17, 8  # what the runtimes on phones accept
FLOAT, INT32, UINT8 = onnx.TensorProto.FLOAT, onnx.TensorProto.INT32, onnx.TensorProto.UINT8
UINT16 = onnx.TensorProto.UINT16


@dataclass
class Tape:
    prefix: str = ""  # keeps the names inside a loop apart from those around it
    nodes: list[onnx.NodeProto] = field(default_factory=list)
    constants: dict[tuple[str, tuple[int, ...], bytes], onnx.TensorProto] = field(
        default_factory=dict
    )

    def name_of(self, value: Any) -> str:
        if value is None:
            return ""
        if isinstance(value, Tensor):
            return value.name
        array = np.asarray(value)
        if array.dtype == np.float64:
            array = array.astype(np.float32)
        key = array.dtype.name, array.shape, array.tobytes()
        if key not in self.constants:
            name = f"{self.prefix}c{len(self.constants)}"
            self.constants[key] = numpy_helper.from_array(array, name)
        return self.constants[key].name


def op(kind: str, *inputs: Any, **attributes: Any) -> Tensor:
    """One ONNX operator. Python floats become float32 constants, and Python ints int64."""
    tape = next(value.tape for value in inputs if isinstance(value, Tensor))
    result = Tensor(tape, f"{tape.prefix}t{len(tape.nodes)}")
    names = [tape.name_of(value) for value in inputs]
    tape.nodes.append(helper.make_node(kind, names, [result.name], **attributes))
    return result


def _binary(kind: str, *, swapped: bool = False) -> Callable[[Tensor, Any], Tensor]:
    def apply(tensor: Tensor, other: Any) -> Tensor:
        other = float(other) if isinstance(other, int) else other
        return op(kind, other, tensor) if swapped else op(kind, tensor, other)

    return apply


@dataclass(frozen=True)
class Tensor:
    tape: Tape
    name: str

    __add__, __radd__ = _binary("Add"), _binary("Add", swapped=True)
    __sub__, __rsub__ = _binary("Sub"), _binary("Sub", swapped=True)
    __mul__, __rmul__ = _binary("Mul"), _binary("Mul", swapped=True)
    __truediv__, __rtruediv__ = _binary("Div"), _binary("Div", swapped=True)
    __matmul__ = _binary("MatMul")

    def __abs__(self) -> Tensor:
        return op("Abs", self)

    def __getitem__(self, spans: slice | tuple[slice, ...]) -> Tensor:
        spans = spans if isinstance(spans, tuple) else (spans,)
        axes = [axis for axis, span in enumerate(spans) if span != slice(None)]
        starts = [spans[axis].start or 0 for axis in axes]
        stops = [2**31 if spans[axis].stop is None else spans[axis].stop for axis in axes]
        return op("Slice", self, starts, stops, axes)

    def reshape(self, *shape: int) -> Tensor:
        """As in NumPy, except that 0 keeps the size of that axis."""
        return op("Reshape", self, shape)

    def shaped_like(self, other: Tensor) -> Tensor:
        return op("Reshape", self, op("Shape", other))

    def transpose(self, *axes: int) -> Tensor:
        return op("Transpose", self, perm=axes)

    def clip(self, low: Any = None, high: Any = None) -> Tensor:
        return op("Clip", self, low, high)

    def sum(self, *axes: int) -> Tensor:
        """Keeps the summed axes, with size 1."""
        return op("ReduceSum", self, axes, keepdims=1)

    def sqrt(self) -> Tensor:
        return op("Sqrt", self)

    def exp(self) -> Tensor:
        return op("Exp", self)

    def cast(self, kind: int) -> Tensor:
        return op("Cast", self, to=kind)

    def look_up(self, indices: Tensor) -> Tensor:
        """This one-axis table's entries at `indices`, which may have any shape."""
        return op("GatherElements", self, indices.reshape(-1)).shaped_like(indices)


def concat(axis: int, *tensors: Tensor) -> Tensor:
    return op("Concat", *tensors, axis=axis)


@dataclass(frozen=True)
class Graph:
    function: Callable[..., Tensor | tuple[Tensor, ...]]
    inputs: dict[str, str]  # name -> "type: axis axis ...", where float32 need not be named

    def export(self) -> bytes:
        tape = Tape()
        results = self.function(**{name: Tensor(tape, name) for name in self.inputs})
        outputs = results if isinstance(results, tuple) else (results,)
        body = helper.make_graph(
            tape.nodes,
            self.function.__name__,
            [_declare(name, signature) for name, signature in self.inputs.items()],
            [onnx.ValueInfoProto(name=tensor.name) for tensor in outputs],
            list(tape.constants.values()),
            doc_string=inspect.cleandoc(self.function.__doc__ or "").partition("\n")[0],
        )
        opsets = [helper.make_opsetid("", OPSET)]
        model = helper.make_model(body, ir_version=IR_VERSION, opset_imports=opsets)
        _declare_outputs(model)
        return model.SerializeToString()


def _declare_outputs(model: onnx.ModelProto) -> None:
    """Give each output its type and rank, which ONNX requires. Sizes are left open."""
    inferred = shape_inference.infer_shapes(model, strict_mode=True, data_prop=True).graph
    known = {value.name: value.type.tensor_type for value in inferred.value_info}
    for output, own in zip(model.graph.output, inferred.output, strict=True):
        tensor = known.get(output.name, own.type.tensor_type)
        if not tensor.HasField("shape"):
            raise ValueError(f"{model.graph.name}: the rank of {output.name} cannot be inferred")
        sizes = [None] * len(tensor.shape.dim)
        output.CopyFrom(helper.make_tensor_value_info(output.name, tensor.elem_type, sizes))


def _declare(name: str, signature: str) -> onnx.ValueInfoProto:
    kind, _, axes = signature.rpartition(":")
    element = helper.np_dtype_to_tensor_dtype(np.dtype(kind or "float32"))
    shape = [int(axis) if axis.isdigit() else axis for axis in axes.split()]
    return helper.make_tensor_value_info(name, element, shape)


def graph(**inputs: str) -> Callable[[Callable[..., Any]], Graph]:
    """Mark a function as a shipped graph. A named axis is dynamic."""
    return lambda function: Graph(function, inputs)
