"""Chooses a font that can draw a text. Kivy's own have no Chinese, Japanese or Korean."""

from __future__ import annotations

import os
import re
import subprocess
from contextlib import suppress
from functools import cache
from pathlib import Path

USUAL = "Roboto"
WIDER = "data/fonts/DejaVuSans.ttf"  # Kivy's other font, with many more scripts
_USUAL_ENDS = "\u052f"  # after Cyrillic

# In this order, since Korean and Japanese texts may hold Chinese characters too.
_SCRIPTS = {
    "ko": re.compile("[\u1100-\u11ff\u3130-\u318f\uac00-\ud7af]"),
    "ja": re.compile("[\u3040-\u30ff\u31f0-\u31ff\uff66-\uff9f]"),
    "zh-cn": re.compile("[\u2e80-\u9fff\uf900-\ufaff\uff00-\uffef\U00020000-\U000323af]"),
}
# What Windows, macOS and Android come with.
_FILES = {
    "ko": ("malgun.ttf", "AppleSDGothicNeo.ttc"),
    "ja": ("YuGothR.ttc", "msgothic.ttc", "Hiragino Sans GB.ttc"),
    "zh-cn": ("msyh.ttc", "simsun.ttc", "PingFang.ttc", "Hiragino Sans GB.ttc"),
}
_FOR_ALL_THREE = ("NotoSansCJK-Regular.ttc", "DroidSansFallback.ttf", "Arial Unicode.ttf")
_FOLDERS = (
    Path("/system/fonts"),
    Path("/System/Library/Fonts"),
    Path("/System/Library/Fonts/Supplemental"),
    Path(os.environ.get("WINDIR", "C:/Windows"), "Fonts"),
)
_PATIENCE = 3  # seconds for fontconfig, which may have to rebuild its cache


def font_for(text: str) -> str:
    """A name or a path for Kivy's `font_name`."""
    for language, script in _SCRIPTS.items():
        if script.search(text) and (file := _system_font(language)):
            return file
    return WIDER if any(c > _USUAL_ENDS and c.isalpha() for c in text) else USUAL


@cache
def _system_font(language: str) -> str | None:
    known = (folder / name for name in _FILES[language] + _FOR_ALL_THREE for folder in _FOLDERS)
    return next(filter(os.path.isfile, map(str, known)), None) or _from_fontconfig(language)


def _from_fontconfig(language: str) -> str | None:
    """Kivy draws a whole text in one font, so one that also has Latin letters comes first."""
    with suppress(OSError, subprocess.SubprocessError):
        for pattern in (f":lang={language}:charset=41-5a", f":lang={language}"):
            command = ["fc-list", "--format", "%{file}\n", f"{pattern}:outline=true"]
            listed = subprocess.run(command, capture_output=True, timeout=_PATIENCE, check=True)
            if files := os.fsdecode(listed.stdout).splitlines():
                return min(
                    files, key=lambda file: ("Sans" not in file, "Regular" not in file, file)
                )
    return None
