"""Recurrences along an axis, as ONNX's Scan."""

from __future__ import annotations

from collections.abc import Callable

from onnx import helper

from engine.graphs.trace import FLOAT, Tape, Tensor


def scan(
    step: Callable[..., Tensor], first: Tensor, *rows: Tensor, reverse: bool = False
) -> Tensor:
    """Every state of state = step(state, *row), for the rows of three-axis tensors in turn."""
    tape = first.tape
    name = f"t{len(tape.nodes)}"
    inner = Tape(prefix=f"{name}_")
    given = [Tensor(inner, f"{name}_in{index}") for index in range(1 + len(rows))]
    state = step(*given).name
    inner.nodes.append(helper.make_node("Identity", [state], [f"{name}_out"]))
    inputs, outputs = (
        [helper.make_tensor_value_info(own, FLOAT, [None, None]) for own in names]
        for names in ([tensor.name for tensor in given], [state, f"{name}_out"])
    )
    node = helper.make_node(
        "Scan",
        [tensor.name for tensor in (first, *rows)],
        [f"{name}_last", name],
        body=helper.make_graph(inner.nodes, name, inputs, outputs, list(inner.constants.values())),
        num_scan_inputs=len(rows),
        scan_input_directions=[int(reverse)] * len(rows),
        scan_output_directions=[int(reverse)],
    )
    tape.nodes.append(node)
    return Tensor(tape, name)
