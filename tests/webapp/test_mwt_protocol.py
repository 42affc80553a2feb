import pytest

from tests.recordings import trial_file
from tests.webapp.calls import patch, post
from tests.webapp.mwt_steps import report_text, results, set_events
from webapp.mwt.models import MwtProtocol
from webapp.studies.models import Session


def change(lab, client, **settings):
    settings = {"name": "Ours"} | settings
    return post(
        client, "/api/v1/mwt/protocols/", study=lab.study.pk, reason="Amendment", **settings
    )


def test_the_thesis_preset_sets_the_trials_and_the_longest_microsleep(lab, admin, tmp_path):
    url = f"/studies/{lab.study.pk}/mwt/edit/"
    offered = admin.get(url, {"preset": "wake"}).context["form"].initial
    admin.post(url, {k: v for k, v in offered.items() if v} | {"reason": "As published"})

    lab.scored(trial_file(tmp_path / "a.edf", asleep=[(60, 24)]))

    session = results(lab, admin)
    assert (session["protocol"]["trial_count"], session["protocol"]["spacing_min"]) == (2, None)
    assert session["microsleep_count"] == 1
    pdf = report_text(lab, admin)
    assert "Protocol: WAKE thesis 2 × 40 min" in pdf
    assert "this protocol has none" in pdf
    assert "Longest microsleep (s)” was" not in pdf


def test_sessions_that_have_begun_keep_their_protocol_unless_it_is_applied_to_them(lab, admin, edf):
    recording = lab.scored(edf)
    settings = {"trial_length_min": 2, "longest_microsleep_s": 30}

    change(lab, admin, **settings)

    later = Session(subject=lab.subject).store(date="2026-04-01")
    assert MwtProtocol.of_session(later).trial_length_min == 2
    assert (results(lab, admin)["mean_sleep_latency_s"], recording.runs.count()) == (150, 1)
    assert "1 session keeps it" in admin.get(f"/studies/{lab.study.pk}/mwt/").text

    change(lab, admin, **settings, applies_to_begun=True)

    assert "not the protocol's 30" in str(results(lab, admin)["cautions"])
    lab.work()
    (trial,) = results(lab, admin)["trials"]
    assert (trial["result"]["outcome"], trial["result"]["sleep_latency_s"]) == ("stayed_awake", 120)
    assert trial["run"]["parameters"]["longest_microsleep_s"] == 30


def test_a_longer_trial_is_not_applied_where_trials_would_overlap(lab, admin, edf):
    change(lab, admin, trial_length_min=1)
    recording = lab.confirmed(edf)
    post(
        admin,
        "/api/v1/mwt/trials/",
        session=lab.session.pk,
        recording=recording.pk,
        number=2,
        lights_out_s=120,
    )

    assert "overlaps trial 2" in change(lab, admin, applies_to_begun=True).text
    assert MwtProtocol.of_study(lab.study).trial_length_min == 1


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"spacing_min": 40}, "longer than a trial"),
        ({"onset_rule": "sustained", "termination_rule": "first_epoch"}, "end before sleep onset"),
        ({"name": "AASM 4 × 40 min", "trial_length_min": 20}, "Give it a new name"),
        ({"trial_count": 0}, "greater than or equal to 1"),
        ({"longest_microsleep_s": 61}, "less than or equal to 60"),
    ],
)
def test_a_protocol_that_cannot_work_is_refused(lab, admin, fields, cause):
    assert cause in change(lab, admin, **fields).text
    assert not MwtProtocol.objects.exists()


def test_trend_sets_visits_in_order_and_warns_of_unlike_protocols(lab, admin, edf, tmp_path):
    set_events(lab.scored(edf), (90, 100, "sleep"))
    patch(admin, f"/api/v1/mwt/sessions/{lab.session.pk}/day/", epworth_total=16)
    change(lab, admin, trial_length_min=3)
    earlier, empty = (Session(subject=lab.subject).store(date=f"2026-0{n}-01") for n in (1, 5))
    set_events(lab.scored(trial_file(tmp_path / "b.edf", seed=1), earlier))

    page = admin.get(f"/mwt/subjects/{lab.subject.pk}/trend/")

    visits = [
        (v["title"], v["mean_min"], v["trials"][0]["stayed_awake"]) for v in page.context["visits"]
    ]
    assert visits == [("1 Jan 2026", 3, True), ("2 Mar 2026", 1.5, False)]
    assert empty.get_absolute_url() not in page.text
    for words in ("16 of 24 (severe)", "differ in trial length", "validated on a related task"):
        assert words in page.text
