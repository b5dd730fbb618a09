"""fstk doctor: try what this machine needs to shoot and convert."""

from __future__ import annotations

import os
import sys

from tools.cli import arguments, console


def register(commands: arguments.Commands) -> None:
    parser = arguments.add_command(
        commands,
        "doctor",
        run,
        summary="check the runtime, a tiny conversion and the cameras",
        details="Each camera with a focus motor shoots a short sweep, which is not saved. The "
        "report holds no personal details, so it can be pasted into a bug report. The exit code "
        "is 0 only if nothing failed.",
        examples=["fstk doctor", "fstk doctor --provider cuda"],
    )
    arguments.add_runtime(parser)


def run(options: arguments.Options) -> int:
    from engine import doctor

    os.environ.setdefault("LIBCAMERA_LOG_LEVELS", "*:ERROR")  # it would talk between our lines
    findings = []
    for finding in doctor.examine():
        findings.append(finding)
        console.result(finding)
        sys.stdout.flush()  # if a driver crashes, the last line says how far it got
    console.result(doctor.summary(findings))
    return int(any(each.verdict == "FAILED" for each in findings))
