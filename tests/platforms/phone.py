"""`make test-phone`: convert, refocus and share with only the APK's files and packages."""

import sys
from importlib.util import find_spec
from pathlib import Path

import host

if __name__ == "__main__":
    if sys.platform != "linux":
        sys.exit("this test needs Linux, whose onnxruntime wheel has libonnxruntime.so")
    print("A phone's packages:", flush=True)
    packages = host.install(host.BUILD / "phone", host.PHONE, "--no-deps")
    runtime = Path(find_spec("onnxruntime").origin).parent
    sys.exit(
        not host.check([sys.executable], packages, (240, 160), 5, library_from=runtime, app=True)
    )
