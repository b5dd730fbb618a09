"""What the user has chosen for capture."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from pathlib import Path

from mobile_app import records

SLICES = (3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 30)
USUAL_SLICES = 10  # where the choice starts from, when it has been automatic
MEGAPIXELS = (2, 6, None)  # None keeps the frames' own size


@dataclass(frozen=True)
class Settings:
    slices: int | None = None  # None leaves it to the scene and the lens
    megapixels: int | None = None
    camera: str | None = None  # None takes the best one there is

    @classmethod
    def load(cls, path: Path) -> Settings:
        """Whatever is missing or damaged takes its default."""
        saved = records.load(path)
        slices, megapixels, camera = (saved.get(key) for key in ("slices", "megapixels", "camera"))
        return cls(
            next((each for each in SLICES if each == slices), None),
            next((each for each in MEGAPIXELS if each == megapixels), None),
            camera if isinstance(camera, str) else None,
        )

    def store(self, path: Path) -> None:
        records.store_if_possible(path, asdict(self))
