"""Read, write and validate .fstk files."""

from __future__ import annotations

import errno
import os
from pathlib import Path

from focalfmt import hdf5, members
from focalfmt.atomic import replacing
from focalfmt.declarations import check_declarations, require_version
from focalfmt.errors import FormatError, Violation
from focalfmt.members import Attributes, Datasets
from focalfmt.scene import Scene
from focalfmt.values import check_decoding, check_values


def read(path: str | os.PathLike[str]) -> Scene:
    """Open a file, which may come from anyone. JPEG members stay undecoded.

    Raises FormatError if it is damaged or breaks a rule, and OSError if it cannot be opened.
    """
    attributes, datasets, violations = _load(Path(path))
    if violations:
        raise FormatError(violations[0], os.fspath(path))
    return members.to_scene(attributes, datasets)


def validate(path: str | os.PathLike[str]) -> list[Violation]:
    """The rules that a file breaks: none if it is valid. Raises OSError if it cannot be opened.

    A fault that makes it unsafe to read on hides those that would be found later.
    """
    _, datasets, violations = _load(Path(path))
    return violations or check_decoding(datasets)


def write(scene: Scene, path: str | os.PathLike[str]) -> None:
    """Write a file in one step: whatever happens, `path` holds the old file or the new one.

    Raises FormatError, and writes nothing, if the Scene would make an invalid file.
    """
    attributes, datasets = members.from_scene(scene)
    violations = check_declarations(attributes, datasets) or check_values(attributes, datasets)
    if violations:
        raise FormatError(violations[0], f"cannot write {os.fspath(path)}")
    content = hdf5.encode(*members.signed(attributes, datasets))
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def _load(path: Path) -> tuple[Attributes, Datasets, list[Violation]]:
    """The members count only if there is no violation. A library sees only such a file."""
    try:
        container = hdf5.Container(path)
        attributes = container.attributes
        require_version(attributes)
        declared = container.survey(members.TYPES)
        if violations := check_declarations(attributes, declared):
            return {}, {}, violations
        datasets = container.unpack(declared)
        due = members.checksums(attributes, datasets)
        for name in members.CHECKSUMS:
            if attributes.get(name) != due.get(name):
                fault = "does not match" if name in attributes else "is missing"
                violations.append(Violation("checksum", name, f"{fault}: the file is damaged"))
        if violations := violations + check_values(attributes, datasets):
            return {}, {}, violations
        return attributes, datasets | container.read(declared), []
    except FormatError as error:
        return {}, {}, [error.violation]
    except MemoryError:
        raise OSError(errno.ENOMEM, "Too large for the free memory", os.fspath(path)) from None
