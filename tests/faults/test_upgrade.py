"""What was stored before a migration is whole after it."""

import subprocess
import sys

from tests.conftest import REPOSITORY
from tests.recordings import trial_file
from tests.site import auricle, environment, new_session, wait_for


def test_runs_from_before_reviews_can_be_reviewed(site, tmp_path):
    api = site.set_up()
    session = new_session(api)
    recording = api.upload(session, trial_file(tmp_path / "trial.edf"))["id"]
    api.send("POST", f"recordings/{recording}/confirm/")
    wait_for(lambda: api.rows("runs/")[0]["job"]["status"] == "done", "the run")
    paths = [f"mwt/sessions/{session}/", "runs/1/events/", "annotation-sets/?origin=any"]
    before = [api.send("GET", path) for path in paths]
    site.stop()
    steps = (("mwt", "0001"), ("viewer", "zero"), ("analysis", "0001"), ("recordings", "0001"))
    back = (
        f"from django.core.management import call_command as c; [c('migrate', *x) for x in {steps}]"
    )
    command = [sys.executable, REPOSITORY / "manage.py", "shell", "-c", back]
    subprocess.run(command, env=environment(site.home, **site.settings), check=True)

    api = site.start().api("lead", "seven green lanterns")

    assert [api.send("GET", path) for path in paths] == before
    review = api.send("POST", "reviews/", recording=recording, mode="correct", scorers=["lead"])
    marks = api.send("GET", f"assignments/{review['assignments'][0]['id']}/marks/")["marks"]
    assert [each["label"] for each in marks] == ["sleep"]
    assert auricle("verify", home=site.home, **site.settings).returncode == 0
