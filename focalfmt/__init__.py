"""The .fstk format: a Scene, and reading, writing and validating it."""

from focalfmt.errors import FormatError, Violation
from focalfmt.files import read, validate, write
from focalfmt.picture import Picture
from focalfmt.scene import Dual, Grain, Highlights, Kernels, Matte, Scene
from focalfmt.view import Iris, Tilt, View

__all__ = [
    "Dual",
    "FormatError",
    "Grain",
    "Highlights",
    "Iris",
    "Kernels",
    "Matte",
    "Picture",
    "Scene",
    "Tilt",
    "View",
    "Violation",
    "read",
    "validate",
    "write",
]
