import os
from pathlib import Path

import pytest

from tests.recordings import long_file
from tests.site import Site, broker_settings, database_settings

REPOSITORY = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def shared():
    """The folder of real recordings and sample files, which is not part of the repository."""
    folder = Path(os.environ.get("AURICLE_SHARED", REPOSITORY.parent / "shared"))
    if not (folder / "data").is_dir():
        pytest.skip("needs the real recordings: set AURICLE_SHARED to their folder")
    return folder


@pytest.fixture
def site(tmp_path):
    """`auricle serve`, freshly installed."""
    with (
        database_settings() as settings,
        Site(tmp_path, **settings, **broker_settings()) as running,
    ):
        yield running


@pytest.fixture(scope="session")
def long_edf(tmp_path_factory):
    """Long enough for a test to act while it is being scored."""
    return long_file(tmp_path_factory.mktemp("long") / "long.edf", hours=64)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"No test may skip under CI. {report.longrepr[2]}"
    return report
