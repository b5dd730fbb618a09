"""The heavy filters, as `.onnx` files and the Python that writes them (`make graphs`).

Only writing needs the `onnx` package. The product runs the files through `engine.runtime`.
"""

OUTLINE_MARGIN = 3  # pixels around a block of the picture: the reach of the filters of its detail
MATTE_DARK = 0.005  # radiance below which errors no longer count in proportion to its root
