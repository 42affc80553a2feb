"""The scoring workstation in Chromium, on a short recording and on a long one."""

import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from signal_engine.core.errors import InputError
from webapp.benchmarks.site import running_site
from webapp.benchmarks.viewer_study import PASSWORD, USERNAME, Case, build_cases
from webapp.config.home import use_own_home

if TYPE_CHECKING:
    from playwright.sync_api import Page

PAGE_S = 30
READING_PAUSE_MS = 250

_OPENINGS_A_ROUND = 5
_JUMPS_A_ROUND = 15
_MOST_TURNS_A_ROUND = 70

# A message posted from a frame callback is handled once that frame has been painted.
_STOPWATCH = """
const paintedSince = (start) => new Promise((resolve) => {
  const look = () => {
    if (document.getElementById("viewer")?.ariaBusy !== "false") return requestAnimationFrame(look);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(performance.now() - start);
    port2.postMessage(null);
  };
  requestAnimationFrame(look);
});
window.lastPaintMs = paintedSince(0);
addEventListener("keydown", (event) => { window.lastPaintMs = paintedSince(event.timeStamp); });
"""


@dataclass(frozen=True)
class Timings:
    """From the navigation or key press until the frame with the new traces is painted."""

    hours: float
    proposal_count: int
    open_ms: list[float] = field(default_factory=list)
    turn_ms: list[float] = field(default_factory=list)
    jump_ms: list[float] = field(default_factory=list)


def find_chromium(named: str | None) -> str:
    if not find_spec("playwright"):
        raise InputError("This needs Playwright: install Auricle with its “benchmark” extra.")
    names = [named] if named else ["chromium", "chromium-browser", "google-chrome"]
    if (path := next(filter(None, map(shutil.which, names)), None)) is None:
        raise InputError(f"No browser is at {' or '.join(names)}. Name one with --chromium.")
    return path


def run_rounds(
    hours: Sequence[float], round_count: int, chromium: str, set_up_site: Callable[[], None]
) -> list[Timings]:
    """The recordings take turns, so that a busy spell of the machine falls on all of them."""
    with tempfile.TemporaryDirectory(prefix="auricle-benchmark-") as folder:
        use_own_home(Path(folder) / "home")
        set_up_site()
        cases = build_cases(Path(folder), hours)
        timings = [Timings(case.hours, case.proposal_count) for case in cases]
        random = np.random.default_rng(0)
        with running_site("web") as address, _signed_in_page(chromium, address) as page:
            for case in cases:
                _open(page, address + case.path, 0)  # fills the browser's cache of scripts
            for _ in range(round_count):
                for case, kept in zip(cases, timings, strict=True):
                    _one_round(page, address, case, kept, random)
    return timings


def _one_round(
    page: "Page", address: str, case: Case, kept: Timings, random: np.random.Generator
) -> None:
    page_count = int(case.hours * 3600 / PAGE_S)
    turn_count = min(_MOST_TURNS_A_ROUND, page_count - 1)
    for first in random.integers(page_count - turn_count, size=_OPENINGS_A_ROUND):
        kept.open_ms.append(_open(page, address + case.path, int(first) * PAGE_S))
    kept.turn_ms.extend(_press(page, "ArrowRight") for _ in range(turn_count))
    for at_s in random.integers((page_count - 1) * PAGE_S, size=min(_JUMPS_A_ROUND, turn_count)):
        page.locator("#position").fill(f"{at_s // 60}:{at_s % 60:02}")
        kept.jump_ms.append(_press(page, "Enter"))


def _open(page: "Page", url: str, start_s: int) -> float:
    page.goto("about:blank")
    page.goto(f"{url}?t={start_s}&page={PAGE_S}&notch=50&spectrogram=1")
    return _painted_ms(page)


def _press(page: "Page", key: str) -> float:
    page.keyboard.press(key)
    return _painted_ms(page)


def _painted_ms(page: "Page") -> float:
    taken_ms = float(page.evaluate("lastPaintMs"))
    page.wait_for_timeout(READING_PAUSE_MS)
    if page.evaluate(
        "!!document.querySelector('#viewer-problem:not([hidden]), #row-range:not([hidden])')"
    ):
        raise InputError("The viewer did not show every channel, so its times mean nothing.")
    return taken_ms


@contextmanager
def _signed_in_page(chromium: str, address: str) -> Iterator["Page"]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])
        page = browser.new_page(viewport={"width": 1920, "height": 1080})
        page.goto(address)
        page.locator("[name=login]").fill(USERNAME)
        page.locator("[name=password]").fill(PASSWORD)
        page.keyboard.press("Enter")
        page.wait_for_url(f"{address}/")
        page.add_init_script(_STOPWATCH)
        yield page
