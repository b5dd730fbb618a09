"""Adds to the manifest what buildozer.spec has no setting for.

python-for-android calls this in the Gradle project's folder, once it has written the manifest.
"""

from pathlib import Path
from xml.etree import ElementTree

MANIFEST = Path("src/main/AndroidManifest.xml")
NAMESPACES = {
    "android": "http://schemas.android.com/apk/res/android",
    "tools": "http://schemas.android.com/tools",
}
ANDROID, TOOLS = (f"{{{address}}}" for address in NAMESPACES.values())


def before_apk_assemble(_toolchain: object) -> None:
    for prefix, address in NAMESPACES.items():
        ElementTree.register_namespace(prefix, address)
    tree = ElementTree.parse(MANIFEST)
    (application,) = tree.findall("application")
    if application.find("provider") is not None:
        return
    provider = _element(
        "provider",
        name="org.focalfmt.SharedFiles",
        authorities="${applicationId}.files",
        exported="false",
        grantUriPermissions="true",
    )
    application.append(provider)
    # With Android 16's predictive back, the Back key would never reach Kivy.
    application.set(f"{ANDROID}enableOnBackInvokedCallback", "false")
    # Gradle merges in what libraries ask for, unless it is struck out.
    no_internet = _element("uses-permission", name="android.permission.INTERNET")
    no_internet.set(f"{TOOLS}node", "remove")
    tree.getroot().insert(0, no_internet)
    tree.write(MANIFEST, encoding="utf-8", xml_declaration=True)


def _element(tag: str, **attributes: str) -> ElementTree.Element:
    return ElementTree.Element(tag, {ANDROID + name: text for name, text in attributes.items()})
