import gc
import os
import shutil
from pathlib import Path

import pytest

from tests.recordings import long_file
from tests.site import Site, fresh_site, wait_for

REPOSITORY = Path(__file__).resolve().parents[1]
SLOW = {"benchmarks", "browser", "faults"}

gc.set_threshold(50_000, 20, 50)  # with so much imported, full collections are slow


@pytest.fixture(scope="session")
def shared():
    """The folder of real recordings and sample files, which is not part of the repository."""
    folder = Path(os.environ.get("AURICLE_SHARED", REPOSITORY.parent / "shared"))
    if not (folder / "data").is_dir():
        pytest.skip("needs the real recordings: set AURICLE_SHARED to their folder")
    return folder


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


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    """A path that all the processes of this run share."""
    base = tmp_path_factory.getbasetemp()
    return (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "empty.sqlite3"


@pytest.fixture
def site(tmp_path, empty_database):
    with fresh_site(tmp_path, empty_database) as running:
        yield running


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """Shared, so each test that scores must take an assignment of its own."""
    # It must ignore the settings of a real installation; using this one would stop it.
    settings = {"AURICLE_DATABASE_URL": "not-for-the-demo"}
    with Site(tmp_path_factory.mktemp("demo"), "demo", **settings) as site:
        api = site.api("admin", site.passwords["admin"])
        wait_for(lambda: all(job["status"] == "done" for job in api.rows("jobs/")), "the jobs")
        yield site


@pytest.fixture(scope="session")
def long_edf(tmp_path_factory):
    """Long enough for a test to act while it is being scored."""
    return long_file(tmp_path_factory.mktemp("long") / "long.edf", hours=24)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The slowest start first, and those that share something slow stay in one process."""
    items.sort(
        key=lambda item: ("demo" not in item.fixturenames, item.path.parent.name not in SLOW)
    )
    for item in items:
        if item.path.parent.name != "faults" or {"demo", "one_site"} & set(item.fixturenames):
            file = f"{item.path.parent.name}-{item.path.stem}"
            group = "demo" if "demo" in item.fixturenames else file
            item.add_marker(pytest.mark.xdist_group(group))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"No test may skip under CI. {report.longrepr[2]}"
    return report
