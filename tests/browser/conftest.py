import pytest
from playwright.sync_api import expect, sync_playwright

from tests.site import PATIENCE_S

expect.set_options(timeout=PATIENCE_S * 1000 / 3)


# Not for the whole session: Django refuses its database while Playwright's event loop runs.
@pytest.fixture(scope="module")
def browser(chromium):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])


@pytest.fixture
def page(browser):
    """Fails its test on a script error, a policy violation or a request to another host."""
    faults = []

    def note_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "data:")):
            faults.append(request.url)

    def note_message(message):
        is_no_answer = message.text.startswith(
            ("Failed to load resource", "htmx:afterRequest", "htmx:sendError")
        )
        if message.type == "error" and not is_no_answer:
            faults.append(message.text)

    def note_response(response):
        if response.status >= 500 or (response.status >= 400 and "/static/" in response.url):
            faults.append(f"{response.status} {response.url}")

    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        context.on("weberror", lambda error: faults.append(str(error.error)))
        context.on("console", note_message)
        context.on("request", note_request)
        context.on("response", note_response)
        yield context.new_page()
    assert faults == []
