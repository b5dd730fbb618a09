"""Mutate .fstk files, and require a one-line refusal or the right Scene from both readers.

Most cases damage a file's bytes. The rest change its members and sign them again, as a hostile
writer would, to reach the checks behind the checksum, the JPEG decoder and the renderer.
tests/fuzz.py runs this at length.
"""

import io
import struct

import h5py
import numpy as np

import engine
import focalfmt
from focalfmt import hdf5, members
from focalfmt.hdf5 import writer
from tests.focalfmt.platforms import PLATFORMS, on
from tests.focalfmt.scenes import ENCODINGS, identical, random_scene

SIGNED_SHARE = 0.2
INTEGERS = (0, 1, 2, 7, 8, 64, 255, 2**16 - 1, 2**31 - 1, 2**31, 2**32 - 1, 2**63, 2**64 - 1)
FLOATS = (np.nan, np.inf, -np.inf, -1, -0.0, 0, 1e-45, 0.9, 1, 1024, 1e4, -1e4, 3e38)


def originals():
    """Scenes and their files: from each of our writers, and in the style of someone else's."""
    found = []
    for seed, encoding in enumerate(ENCODINGS):
        scene = random_scene(seed, size=(33, 36), slices=3, encoding=encoding, extras=seed != 1)
        attributes, datasets = members.signed(*members.from_scene(scene))
        for platform in PLATFORMS:
            with on(platform):
                found.append((scene, hdf5.encode(attributes, datasets)))
        found.append((scene, _foreign(attributes, datasets)))
    return found


def _foreign(attributes, datasets):
    """With variable-length strings, deep chunk trees, fletcher32 and unknown members."""
    stream = io.BytesIO()
    with h5py.File(stream, "w", libver="earliest") as file:
        file.attrs.update(attributes | {"comment": "unknown", "list": [1.5, 2.5]})
        for name, array in datasets.items():
            chunks = {"I": (4, 4), "F_I": True, "B": True}.get(name)
            options = {"compression": "gzip", "fletcher32": True} if chunks else {}
            file.create_dataset(name, data=array, chunks=chunks, track_times=False, **options)
        file.create_dataset("x_vendor/deeper/notes", data=["a", "bc"], track_times=False)
    return stream.getvalue()


def damaged(rng, content):
    data = bytearray(content)
    # Values look like noise, while HDF5's structures are mostly zeros with a few bytes set.
    zeros = np.convolve(np.frombuffer(content, np.uint8) == 0, np.ones(8), "same")
    fields = np.flatnonzero((zeros >= 2) & (zeros < 8))
    for _ in range(rng.choice([1, 1, 1, 2, 4, 16])):
        at = int(rng.choice(fields) if len(fields) and rng.random() < 0.8 else rng.integers(2**31))
        at %= len(data)
        other, span = int(rng.integers(len(data))), int(rng.integers(1, 64))
        match rng.choice(8, p=[0.35, 0.15, 0.15, 0.15, 0.08, 0.06, 0.03, 0.03]):
            case 0:
                data[at] ^= 1 << rng.integers(8)
            case 1:
                data[at] = rng.integers(256)
            case 2:
                width = int(rng.choice([1, 2, 4, 8]))
                at -= at % width
                data[at : at + width] = struct.pack("<Q", _pick(rng, INTEGERS))[:width]
            case 3:  # one field in place of another, as an address that leads somewhere real
                other = int(rng.choice(fields)) // 8 * 8 if len(fields) else other
                data[at // 8 * 8 : at // 8 * 8 + 8] = content[other : other + 8].ljust(8)
            case 4:
                data[at : at + span] = content[other : other + span].ljust(span)
            case 5:
                data[at : at + span] = rng.bytes(span) if rng.random() < 0.5 else bytes(span)
            case 6:
                data[at:at] = rng.bytes(span)
            case _:
                del data[at + 1 :]
    return bytes(data)


def signed_again(rng, scene):
    attributes, datasets = members.from_scene(scene)
    streams = [name for name in ("F_I", "F_Id", "thumbnail") if name in datasets]
    name = _pick(rng, streams if rng.random() < 0.3 else [*datasets, *members.NUMBERS])
    if name in attributes:
        is_float = isinstance(attributes[name], float)
        attributes[name] = float(_pick(rng, FLOATS)) if is_float else _pick(rng, INTEGERS[:-2])
    elif rng.random() < 0.1:
        del datasets[name]
    else:
        datasets[name] = _altered(rng, datasets[name].copy())
    return writer.encode(*members.signed(attributes, datasets))


def _altered(rng, array):
    choice = rng.random()
    if choice < 0.15:
        return _pick(rng, [array[:-1], array[None], array.ravel(), np.concatenate([array] * 2)])
    if choice < 0.2:
        with np.errstate(invalid="ignore"):
            return array.astype(_pick(rng, ["u1", "u2", "i4", "f4", "f8"]))
    if array.ndim == 1 and array.dtype == np.uint8:
        return np.frombuffer(damaged(rng, array.tobytes()), np.uint8)
    extremes = FLOATS if array.dtype.kind == "f" else (0, 1, np.iinfo(array.dtype).max)
    array.flat[rng.integers(array.size, size=rng.choice([1, 1, 50]))] = _pick(rng, extremes)
    return array


def _pick(rng, options):
    return options[rng.integers(len(options))]


def verdict(path, original):
    """The rule that both readers name, or "accepted". `original` is None for a signed file."""
    verdicts = set()
    for platform in PLATFORMS:
        try:
            with on(platform):
                scene = focalfmt.read(path)
        except focalfmt.FormatError as error:
            assert str(error).isprintable(), f"not one plain line: {str(error)!r}"
            verdicts.add(error.violation.rule)
        else:
            assert original is None or identical(scene, original), "silently different"
            verdicts.add("accepted")
    # Either library may balk at damage to a part that holds no value.
    assert len(verdicts) == 1 or verdicts == {"accepted", "structure"}, f"readers say {verdicts}"
    if verdicts != {"accepted"} or original is not None:
        return max(verdicts)
    violations = focalfmt.validate(path)
    try:
        refocuser = engine.Refocuser(scene)
        picture = refocuser.render_view(scene.view) if scene.view else refocuser.render(0.5, 2)
    except focalfmt.FormatError:
        assert violations, "valid, but it does not render"
    else:
        assert picture.shape == (scene.height, scene.width, 3)
    return violations[0].rule if violations else "accepted"


def cases(count, seed, path):
    """Put each case at `path` in turn, and yield the original Scene that `verdict` wants."""
    starts = originals()
    for index in range(count):
        rng = np.random.default_rng([seed, index])
        scene, content = _pick(rng, starts)
        is_signed = rng.random() < SIGNED_SHARE
        path.write_bytes(signed_again(rng, scene) if is_signed else damaged(rng, content))
        yield None if is_signed else scene
