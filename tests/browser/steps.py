"""What a person does, in the words they see."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.site import PASSWORD

_COOKIES = {}
WCAG = {
    "runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"],
    "resultTypes": ["violations"],
}
# The rules whose verdict can change with the theme or the width alone.
WCAG_LOOKS = WCAG | {
    "runOnly": [
        "color-contrast",
        "link-in-text-block",
        "scrollable-region-focusable",
        "target-size",
    ]
}


def click(page, name):
    """Follow the link or press the button with this name, in the page's own content."""
    main = page.get_by_role("main")
    main.get_by_role("link", name=name, exact=True).or_(
        main.get_by_role("button", name=name, exact=True)
    ).first.click()


def fill(page, **fields):
    for name, value in fields.items():
        page.locator(f"[name={name}]").fill(value)


def sign_in(page, site, username, password=PASSWORD):
    page.goto(site.url)
    fill(page, login=username, password=password)
    click(page, "Sign in")
    expect(page.get_by_role("heading", name="Home")).to_be_visible()


def resume(page, site, username):
    """Be signed in to the demo, by the sign-in of an earlier test if there was one."""
    if (site.url, username) not in _COOKIES:
        sign_in(page, site, username, site.passwords[username])
        _COOKIES[site.url, username] = page.context.cookies()
    page.context.add_cookies(_COOKIES[site.url, username])


def upload(page, *paths):
    page.get_by_label("Files to upload").set_input_files(paths)


def limit_upload(page, bytes_per_s):
    network = page.context.new_cdp_session(page)
    conditions = {"offline": False, "latency": 0, "downloadThroughput": -1}
    network.send("Network.emulateNetworkConditions", conditions | {"uploadThroughput": bytes_per_s})
    return network


def settled_viewer(page):
    expect(page.locator("#viewer")).to_have_attribute("aria-busy", "false")


def press(page, *keys):
    """In the viewer, letting each key's page arrive."""
    for key in keys:
        page.keyboard.press(key)
        settled_viewer(page)


def wcag_violations(page, options=WCAG):
    if not page.evaluate("'axe' in window"):
        page.evaluate(Axe().axe_script)
    violations = page.evaluate("async (only) => (await axe.run(only)).violations", options)
    return [(each["id"], each["nodes"][0]["html"]) for each in violations]


def picture_of(page, canvas_id):
    return page.locator(f"#{canvas_id}").evaluate("canvas => canvas.toDataURL()")


def listed(page):
    """The list of events, a row a string."""
    return [
        " ".join(row.split())
        for row in page.get_by_role("listbox").get_by_role("option").all_inner_texts()
    ]


def point_on_traces(page, share, height_share=0.5):
    """Where that share of the page's time lies on the screen."""
    box = page.locator("#stage").bounding_box()
    return box["x"] + 156 + share * (box["width"] - 184), box["y"] + height_share * box["height"]


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def pixels_of(page, canvas_id, colour_name):
    """How many of the canvas's pixels, right of its labels, have one of the theme's colours."""
    return page.evaluate(
        """async ([id, name]) => {
          const { palette } = await import("/static/js/theme.js");
          const wanted = palette()[name].match(/\\d+/g).map(Number);
          const canvas = document.getElementById(id);
          const pen = canvas.getContext("2d");
          const { data } = pen.getImageData(156, 0, canvas.width, canvas.height);
          let count = 0;
          for (let at = 0; at < data.length; at += 4) {
            count += data[at + 3] > 128 && wanted.every((v, i) => Math.abs(data[at + i] - v) < 12);
          }
          return count;
        }""",
        [canvas_id, colour_name],
    )
