"""Portrait-mode photos: one picture that carries its own depth map."""

from __future__ import annotations

import warnings

from engine.inputs.formats import kind_of_content
from engine.inputs.portraits import apple, google
from engine.inputs.portraits.portrait import MAX_FILE_BYTES, Portrait
from engine.inputs.source import reading, refusal
from engine.inputs.stills.still import Still

__all__ = ["Portrait", "read_portrait"]


def read_portrait(still: Still) -> Portrait | None:
    """None for a picture without depth. Depth that is declared but damaged is refused."""
    source = still.source
    if source is None:
        return None
    if source.length > MAX_FILE_BYTES:
        raise refusal(source.label, f"past the limit of {MAX_FILE_BYTES >> 20} MiB for a portrait")
    with reading(source.label), warnings.catch_warnings(action="ignore"):
        data = source.read()
        if kind_of_content(source) == "HEIC":
            return apple.from_heic(still, source, data)
        return google.from_jpeg(still, data) or apple.from_jpeg(still, data)
