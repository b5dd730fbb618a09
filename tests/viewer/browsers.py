"""Chromium and Firefox, headless and offline, behind one client of WebDriver BiDi."""

import base64
import io
import json
import os
import shutil
import subprocess
import time
from contextlib import ExitStack, closing, contextmanager

import pytest
import websocket
from PIL import Image
from selenium import webdriver

PATIENCE = 120  # seconds: drawing is in software, and the machine may be busy
CHROMIUM_FLAGS = (
    "--headless --use-angle=swiftshader --enable-unsafe-swiftshader --force-color-profile=srgb "
    "--disable-quic --no-first-run --disable-background-networking --disable-component-update "
    "--disable-sync --no-proxy-server"
)
FIREFOX_SETTINGS = {
    "webgl.force-enabled": True,  # a software driver is on its blocklist
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "browser.download.folderList": 2,  # the folder named below
    "browser.download.alwaysOpenPanel": False,
    "dom.ipc.processPrelaunch.enabled": False,
}


class ScriptError(Exception):
    pass


class Browser:
    """One tab. `events` gathers its log and its requests."""

    def __init__(self, socket, downloads):
        self.socket, self.downloads, self.events, self.sent = socket, downloads, [], 0

    def attach(self):
        self.tab = self.send("browsingContext.create", type="tab")["context"]
        wanted = ["log.entryAdded", "network.beforeRequestSent"]
        self.send("session.subscribe", events=wanted, contexts=[self.tab])
        return self

    def send(self, method, **parameters):
        self.sent += 1
        self.socket.send(json.dumps({"id": self.sent, "method": method, "params": parameters}))
        while (message := json.loads(self.socket.recv())).get("id") != self.sent:
            self.events.append(message)
        assert message["type"] == "success", message
        return message["result"]

    def open(self, page, size=(480, 640)):
        self.resize(*size)
        self.events.clear()
        self.send("browsingContext.navigate", context=self.tab, url=page.as_uri(), wait="complete")

    def resize(self, width, height, **more):
        viewport = {"width": width, "height": height}
        self.send("browsingContext.setViewport", context=self.tab, viewport=viewport, **more)

    def _call(self, function, *arguments):
        outcome = self.send(
            "script.callFunction",
            functionDeclaration=function,
            arguments=[{"type": "string", "value": text} for text in arguments],
            target={"context": self.tab},
            awaitPromise=True,
        )
        if outcome["type"] != "success":
            raise ScriptError(outcome["exceptionDetails"]["text"])
        return outcome["result"]

    def run(self, function, *arguments):
        """Call a JavaScript function. Bytes arrive as an ArrayBuffer, and the rest as JSON."""
        packed = json.dumps(
            arguments, default=lambda data: {"bytes": base64.b64encode(data).decode()}
        )
        wrapper = f"""async (packed) => JSON.stringify(await ({function})(...JSON.parse(packed,
            (_, value) => value?.bytes === undefined ? value :
                Uint8Array.fromBase64(value.bytes).buffer)) ?? null)"""
        return json.loads(self._call(wrapper, packed)["value"])

    def choose(self, selector, file):
        node = self._call("(selector) => document.querySelector(selector)", selector)
        element = {"sharedId": node["sharedId"]}
        self.send("input.setFiles", context=self.tab, element=element, files=[str(file)])

    def act(self, *sources):
        self.send("input.performActions", context=self.tab, actions=list(sources))

    def screenshot(self):
        data = self.send("browsingContext.captureScreenshot", context=self.tab)["data"]
        return Image.open(io.BytesIO(base64.b64decode(data))).convert("RGB")

    def heard(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]


def eventually(find):
    """Wait for `find()` to give something true, and return it."""
    deadline = time.monotonic() + PATIENCE
    while not (found := find()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found


def _program(package, *names):
    found = next(filter(None, map(shutil.which, names)), None)
    return found or pytest.skip(f"needs the package {package}")


def _connect(address):
    return closing(
        websocket.create_connection(
            address, PATIENCE, suppress_origin=True, skip_utf8_validation=True, http_no_proxy=["*"]
        )
    )


@contextmanager
def _running(*command, **settings):
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, **settings) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def chromium(folder):
    options = webdriver.ChromeOptions()
    options.binary_location = _program("chromium", "chromium")
    options.arguments.extend([*CHROMIUM_FLAGS.split(), "--host-resolver-rules=MAP * ~NOTFOUND"])
    if os.name == "posix" and os.geteuid() == 0:  # Chromium does not start as root otherwise
        options.add_argument("--no-sandbox")
    options.add_experimental_option("prefs", {"download.default_directory": str(folder)})
    options.enable_bidi = True
    service = webdriver.ChromeService(_program("chromium-driver", "chromedriver"))
    with (
        webdriver.Chrome(options, service) as driver,
        _connect(driver.capabilities["webSocketUrl"]) as socket,
    ):
        yield Browser(socket, folder).attach()


@contextmanager
def firefox(folder):
    """Firefox speaks BiDi itself. Even headless, it needs an X server for WebGL."""
    program = _program("firefox-esr", "firefox-esr", "firefox")
    profile = folder / "profile"
    profile.mkdir()
    settings = FIREFOX_SETTINGS | {"browser.download.dir": str(folder)}
    lines = (f'user_pref("{name}", {json.dumps(value)});\n' for name, value in settings.items())
    (profile / "user.js").write_text("".join(lines))
    with ExitStack() as stack:
        screen = _running(_program("xvfb", "Xvfb"), "-displayfd", "1", stdout=subprocess.PIPE)
        display = int(stack.enter_context(screen).stdout.readline())
        environment = os.environ | {"DISPLAY": f":{display}", "HOME": str(profile)}
        flags = ["--headless", "--no-remote", "--profile", profile, "--remote-debugging-port=0"]
        stack.enter_context(_running(program, *flags, env=environment, stdout=subprocess.DEVNULL))
        note = profile / "WebDriverBiDiServer.json"
        server = json.loads(eventually(lambda: note.exists() and note.read_text()))
        address = f"ws://{server['ws_host']}:{server['ws_port']}/session"
        browser = Browser(stack.enter_context(_connect(address)), folder)
        browser.send("session.new", capabilities={})
        yield browser.attach()
