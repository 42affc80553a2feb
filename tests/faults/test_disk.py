"""A data folder on a real disk that fills up."""

import subprocess
from contextlib import suppress

import pytest

from signal_engine.core.errors import InputError
from tests.faults import steps
from tests.recordings import trial_file
from tests.site import auricle, fresh_site, new_session, wait_for


@pytest.fixture
def small_disk(tmp_path):
    (folder := tmp_path / "home").mkdir()
    mounting = ["mount", "-t", "tmpfs", "-o", "size=120m,mode=700", "tmpfs", folder]
    if subprocess.run(mounting, capture_output=True).returncode:
        pytest.skip("needs the right to mount a small disk")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


def fill(folder):
    with suppress(OSError), (folder / "ballast").open("ab", buffering=0) as ballast:
        while True:
            ballast.write(bytes(2**16))


def test_a_full_disk_refuses_plainly_and_loses_nothing(
    small_disk, tmp_path, empty_database, long_edf
):
    with fresh_site(tmp_path, empty_database, AURICLE_WORKER_LOST_S="9") as site:
        session = new_session(api := site.set_up())
        content = trial_file(tmp_path / "a.edf").read_bytes()
        steps.send_chunk(api, upload := steps.begin_upload(api, session, content), content, 5000)
        steps.start_scoring(api, long_edf, session)

        fill(small_disk)

        with pytest.raises(InputError, match=r"507.*disk is full"):
            steps.send_chunk(api, upload, content)
        accepted = ["S-001"]
        with pytest.raises(InputError, match=r"507.*disk is full"):  # noqa: PT012
            for number in range(500):
                accepted.append(api.send("POST", "subjects/", study=1, code=f"N{number}")["code"])
        assert steps.answer(site, "/readyz")[1]["storage"] == "failing"

        (small_disk / "ballast").unlink()

        api.send(
            "POST", f"recordings/{steps.send_chunk(api, upload, content)['recording']}/confirm/"
        )
        wait_for(lambda: steps.run_job(api)["status"] in ("done", "failed"), "the run to end")
        for job in (each for each in api.rows("jobs/") if each["status"] == "failed"):
            assert "No space left" in job["error"]
            api.send("POST", f"jobs/{job['id']}/retry/")
        steps.assert_each_run_ended_once(api)
        assert [each["code"] for each in api.rows("subjects/?page_size=1000")] == accepted
        assert auricle("verify", home=site.home).returncode == 0
