"""Many people writing to one real server at once."""

from concurrent.futures import ThreadPoolExecutor

from tests.recordings import trial_file
from tests.site import auricle, new_session, wait_for


def test_ten_people_at_once_get_no_error_and_one_unbroken_trail(site, tmp_path):
    api = site.set_up()
    session = new_session(api)
    study = api.rows("studies/")[0]["id"]

    def work(person):
        for number in range(5):
            api.send("POST", "subjects/", study=study, code=f"P{person}-{number}")
        recording = api.upload(session, trial_file(tmp_path / f"{person}.edf", seed=person))
        api.send("POST", f"recordings/{recording['id']}/confirm/")

    with ThreadPoolExecutor(10) as people:
        list(people.map(work, range(10)))

    wait_for(lambda: all(job["status"] == "done" for job in api.rows("jobs/")), "the jobs")
    assert sorted(trial["number"] for trial in api.rows("mwt/trials/")) == list(range(1, 11))
    assert "10 originals" in auricle("verify", home=site.home, **site.settings).stdout

    next((site.home / "originals").glob("*/*")).unlink()
    damaged = auricle("verify", home=site.home, **site.settings)
    assert (damaged.returncode, damaged.stdout.count("missing or altered")) == (1, 1)
