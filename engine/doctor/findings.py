"""One line of the doctor's report, and what keeps personal details out of it."""

from __future__ import annotations

import re
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

Verdict = Literal["ok", "note", "FAILED"]

# A folder's name may hold spaces, so a path runs to its last separator and the word after that.
_PATH = re.compile(r"""(?<![\w.)/])(?!/dev/)(?:[A-Za-z]:|~)?[/\\](?:[^:"]*[/\\])?[^\s:'"]+""")
_QUOTED_PATH = re.compile(r"""(['"])(?!/dev/)(?:[A-Za-z]:|~)?[/\\].*?\1(?!\w)""")


@dataclass(frozen=True)
class Finding:
    topic: str
    verdict: Verdict
    text: str

    def __str__(self) -> str:
        return f"{self.verdict:<7}{self.topic}: {self.text}"


def attempt(topic: str, check: Callable[[], Iterable[Finding] | None]) -> Iterator[Finding]:
    """The check's findings, if it makes any. Whatever it raises is one more."""
    try:
        yield from check() or ()
    except Exception as error:
        yield Finding(topic, "FAILED", _explain(error))


def summary(findings: Sequence[Finding]) -> str:
    failed = dict.fromkeys(each.topic for each in findings if each.verdict == "FAILED")
    return f"Failed: {', '.join(failed)}." if failed else "Nothing failed."


def _explain(error: Exception) -> str:
    """The message without its paths, which name users and their folders."""
    text = " ".join(str(error).split())
    text = _PATH.sub("<path>", _QUOTED_PATH.sub("<path>", text))
    if type(error).__module__.startswith("engine."):  # written for users already
        return text
    ours = [
        f"{frame.f_globals['__name__']}:{line}"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").startswith(("engine.", "focalfmt."))
    ]
    return f"{type(error).__name__}: {text} (in {ours[-1]})"
