import gc
import os
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from onnx import helper

from engine import runtime
from engine.runtime import c_api


@pytest.fixture(autouse=True)
def library_from_the_wheel(monkeypatch):
    folder = Path(find_spec("onnxruntime").origin).parent / "capi"
    libraries = [*folder.glob("libonnxruntime.so*"), *folder.glob("libonnxruntime.*dylib")]
    if not libraries:
        pytest.skip("this onnxruntime wheel ships no C library")
    monkeypatch.setattr(c_api, "LIBRARY", str(libraries[0]))


def scaling(dtype):
    """A graph with a 0-d input, and outputs of two types."""
    element = helper.np_dtype_to_tensor_dtype(np.dtype(dtype))
    float32 = helper.np_dtype_to_tensor_dtype(np.dtype(np.float32))
    graph = helper.make_graph(
        [
            helper.make_node("Cast", ["x"], ["real"], to=float32),
            helper.make_node("Mul", ["real", "gain"], ["scaled"]),
            helper.make_node("Identity", ["x"], ["same"]),
        ],
        "scaling",
        [
            helper.make_tensor_value_info("x", element, None),
            helper.make_tensor_value_info("gain", float32, []),
        ],
        [
            helper.make_tensor_value_info("scaled", float32, None),
            helper.make_tensor_value_info("same", element, None),
        ],
    )
    model = helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 17)])
    return c_api.Session(model.SerializeToString())


HALF = np.array(0.5, np.float32)


@pytest.mark.parametrize("dtype", [np.float32, np.uint8, np.uint16, np.int32, np.int64])
def test_every_type_and_layout_goes_through(dtype):
    session, block = scaling(dtype), np.arange(60, dtype=dtype).reshape(3, 4, 5)
    strided, broadcast = block[::-1, ::2], np.broadcast_to(block[0, 0], (2, 5))
    for x in (block, block.T, strided, broadcast, np.array(7, dtype), block[:0]):
        scaled, same = session.run({"gain": HALF, "x": x})
        np.testing.assert_array_equal(scaled, (x / 2).astype(np.float32), strict=True)
        np.testing.assert_array_equal(same, x, strict=True)


def test_a_view_of_an_output_outlives_its_session_and_can_be_written():
    view = scaling(np.float32).run({"x": np.full(10**6, 4, np.float32), "gain": HALF})[0][::2]
    gc.collect()
    scaling(np.float32).run({"x": np.zeros(10**6, np.float32), "gain": HALF})
    view += 1
    assert (view == 3).all()


@pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="needs Linux's /proc")
def test_outputs_are_freed():
    def resident_bytes():
        return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE")

    session, x = scaling(np.float32), np.ones(10**6, np.float32)
    before = resident_bytes()
    for _ in range(50):
        session.run({"x": x, "gain": HALF})
    assert resident_bytes() - before < 25 * x.nbytes  # a leak would be 100 times


def test_threads_share_a_session():
    session = scaling(np.int32)
    halves = runtime.parallel(
        lambda n: session.run({"x": np.full(999, n, np.int32), "gain": HALF})[0].mean(), range(200)
    )
    assert halves == [n / 2 for n in range(200)]


def test_the_runtimes_errors_are_raised_in_its_own_words():
    with pytest.raises(RuntimeError, match="Unexpected input data type"):
        scaling(np.uint8).run({"x": HALF, "gain": HALF})
    with pytest.raises(RuntimeError, match="protobuf"):
        c_api.Session(b"not a graph")


def test_providers_are_listed():
    assert "CPUExecutionProvider" in c_api.available_providers()


def test_a_missing_library_is_named(monkeypatch):
    monkeypatch.setattr(c_api, "LIBRARY", "libabsent.so")
    with pytest.raises(ImportError, match=r"install onnxruntime, or put libabsent\.so"):
        c_api._function_table()
