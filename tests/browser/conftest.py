import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.site import PATIENCE_S

expect.set_options(timeout=PATIENCE_S * 1000 / 3)


@pytest.fixture(scope="session")
def chromium():
    names = (
        os.environ.get("AURICLE_TEST_CHROMIUM", ""),
        "chromium",
        "chromium-browser",
        "google-chrome",
    )
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("needs Chromium on the PATH, or its path in AURICLE_TEST_CHROMIUM")
    return path


@pytest.fixture
def page(chromium):
    """Fails its test on a script error, a policy violation or a request to another host."""
    faults = []

    def note_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "data:")):
            faults.append(request.url)

    def note_message(message):
        if message.type == "error" and "Failed to load resource" not in message.text:
            faults.append(message.text)

    def note_response(response):
        if response.status >= 500 or (response.status >= 400 and "/static/" in response.url):
            faults.append(f"{response.status} {response.url}")

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", note_message)
        page.on("request", note_request)
        page.on("response", note_response)
        yield page
        browser.close()
    assert faults == []
