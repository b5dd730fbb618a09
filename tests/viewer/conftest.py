"""Each test that takes a browser runs in both."""

import pytest

from engine.outputs.page import write_library
from tests.viewer import browsers
from tests.viewer.library import Library


@pytest.fixture(scope="session", params=["chromium", "firefox"])
def browser(request, tmp_path_factory):
    with getattr(browsers, request.param)(tmp_path_factory.mktemp(request.param)) as started:
        yield started


@pytest.fixture(scope="module")
def library(browser, tmp_path_factory):
    """Someone else's page, which embeds the script."""
    folder = tmp_path_factory.mktemp("embedding")
    write_library(folder / "focalfmt.js")
    page = folder / "index.html"
    page.write_text('<!doctype html><script src="focalfmt.js"></script><canvas></canvas>')
    browser.open(page)
    return Library(browser, folder)
