import json

import pytest

from tests.site import auricle


@pytest.fixture
def measured(tmp_path):
    def call(*arguments):
        done = auricle("benchmark", *arguments, "--json", home=tmp_path)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return call


def test_ten_times_the_study_takes_no_more_queries(measured):
    pages = measured("scale", "--subjects", 400, "--rounds", 1)
    counts = {name: [each["query_count"] for each in costs] for name, costs in pages.items()}
    # A group on the home page is counted only once it is too long to show whole.
    assert {name: each for name, each in counts.items() if each[1] > each[0] + 3} == {}
    assert len(counts) > 15


def test_scorers_at_once_get_every_page_and_edit(measured):
    found = measured("scorers", "--scorers", 5, "--pages", 5)
    assert (len(found["page_s"]), len(found["edit_s"]), found["errors"]) == (25, 5, [])
