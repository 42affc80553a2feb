"""Requests made up from the API's schema, valid and not, get no server error."""

import os
import re
import subprocess
import sys
from pathlib import Path

from tests.recordings import trial_file
from tests.site import new_session

EXAMPLES = os.environ.get("AURICLE_TEST_EXAMPLES", "2")
# Row 1 exists. Deleting it, or changing who may see it, would leave only 404s to find.
CONFIG = """
[[operations]]
exclude-method = "DELETE"
exclude-path-regex = "memberships"
parameters = { "path.id" = 1 }
"""


def test_schemathesis_finds_no_server_error(site, tmp_path):
    api = site.set_up()
    api.upload(new_session(api), trial_file(tmp_path / "trial.edf"))
    (tmp_path / "schemathesis.toml").write_text(CONFIG)
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{site.url}/api/schema/"]
    command += ["--header", f"Authorization: Bearer {api.token}", "--max-redirects", "0"]
    command += ["--checks", "not_a_server_error", "--suppress-health-check", "all", "--no-color"]
    command += ["--phases", "fuzzing" if int(EXAMPLES) < 10 else "coverage,fuzzing"]
    command += ["--max-examples", EXAMPLES, "--generation-deterministic", "--no-shrink"]
    command += ["--exclude-path-regex", "/auth/"]  # which would lock the account, or sign it out
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    print(done.stdout)
    assert done.returncode == 0, site.output
    assert int(re.search(r"(\d+) generated", done.stdout)[1]) > 200
    assert not re.search(r" ERROR (?!django.security)", site.output)  # those are refusals
