from datetime import datetime

import pytest

from device_bridge.formats.stages import stage_of
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Annotation
from tests.bridge.probes import events, question_of, warns
from tests.bridge.scoring_files import SZCORE, TUH, nsrr, profusion


def stages(recording):
    return [(each.onset_s, each.duration_s, each.label) for each in recording.stages]


@pytest.mark.parametrize(
    ("stage", "labels"),
    [
        ("W", ["Sleep stage W", "wake", "Wake|0", "SLEEP-S0"]),
        ("N1", ["N1", "Sleep stage 1", "Stage 1 sleep|1", "NREM 1"]),
        ("N3", ["Sleep stage 4", "sleep_stage_N3@@EEG C3", "SWS"]),
        ("R", ["Sleep stage R", "REM sleep", "stage 5"]),
        ("unscored", ["Sleep stage ?", "Movement time"]),
        (None, ["2", "S1", "Movement", "sleep", "microsleep", "Lights off", ""]),
    ],
)
def test_stage_spellings(stage, labels):
    assert [stage_of(label) for label in labels] == [stage] * len(labels)


def test_bids_columns_are_found_by_name_among_others(read):
    recording = read(
        "sample\ttrial_type\tresponse_time\tduration\tonset\tvalue\n"
        "9\tgo\t0.3\tn/a\t-1.250\t1\n9\tn/a\t0.3\t0\t2.500\t7\n9\tgo\t0.3\t1\tn/a\t1\n"
    )
    assert events(recording) == [(-1.25, 0, "go"), (2.5, 0, "7")]
    assert (recording.channels, recording.scored_duration_s) == ((), None)
    assert warns(recording, "without an onset were left out (line 4)")


def test_szcore_states_its_start_length_confidence_and_channels(read):
    recording = read(SZCORE)

    assert recording.annotations == (
        Annotation(296, 40, "sz_foc", 0.85, ("Fp1-F7", "F7-T3")),
        Annotation(900.5, 12, "sz"),
    )
    assert (recording.start, recording.scored_duration_s) == (
        datetime(2016, 11, 6, 13, 43, 4),
        3600,
    )


def test_tuh_has_ends_and_its_length_in_a_comment(read):
    recording = read(TUH)

    assert recording.annotations == (
        Annotation(0, 36.5, "bckg", 1),
        Annotation(36.5, 146.75, "cpsz", 0.5, ("FP1-F7",)),
    )
    assert (recording.format, recording.scored_duration_s) == ("TUH CSV", 301)


def test_scoring_without_events_is_a_scoring(read):
    assert warns(read("onset\tduration\ttrial_type\n"), "no events")


@pytest.mark.parametrize(
    ("content", "answers"),
    [
        ("Onset (ms),Duration (ms),Label\n10000,35000,a\n90000,,b\n", {}),
        ("onsetSeconds,durationMs,class\n10,35000,a\n90,0,b\n", {}),
        ("Beginn;Ende;Ereignis\n10,0;45,0;a\n90,0;;b\n", {}),
        ("start [samples],end [samples],what\n1000,4500,a\n9000,9000,b\n", {"rate_hz": "100"}),
        ("Start,End,Event\n23:59:40,00:00:15,a\n00:01:00,,b\n", {"start": "23:59:30"}),
        ("Start,End,Event\n00:01:00,,b\n23:59:40,00:00:15,a\n", {"start": "2024-03-13T23:59:30"}),
        ("Time,Duration,Event\n11:59:40 PM,00:35,a\n12:01:00 AM,0,b\n", {"start": "23:59:30"}),
        ("Start,End,Event\n00:00:10,00:00:45,a\n00:01:30,,b\n", {"start": "00:00:00"}),
        ("Start,End,Event\n00:10.0,00:45.0,a\n01:30.0,,b\n", {}),
        ("Start,End,Event\n00:10,00:45,a\n01:30,,b\n", {"short_times": "mm:ss"}),
        (
            "start,duration,label\n2024-03-13 23:59:40,35,a\n2024-03-14 00:01:00,0,b\n",
            {"start": "23:59:30"},
        ),
        (
            "start,duration,label\n1710374380,35,a\n1710374460,0,b\n",
            {"start": "2024-03-14T00:59:30+01:00"},
        ),
        ("onset,duration,description\n1970-01-01 00:00:10,35,a\n1970-01-01 00:01:30,0,b\n", {}),
    ],
)
def test_times_in_any_form_become_seconds_and_ask_only_what_they_need(read, content, answers):
    assert events(read(content, **answers)) == [(10, 35, "a"), (90, 0, "b")]
    if answers:
        assert question_of(read, content).key in answers


def test_clock_times_may_precede_the_start_and_pass_several_midnights(read):
    content = "Time,Event\n21:59:00,a\n09:00:00,b\n20:00:00,c\n23:00:00,d\n"
    recording = read(content, start="22:00:00")

    assert [each.onset_s / 60 for each in recording.annotations] == [-1, 660, 1320, 1500]
    assert "neither hh:mm:ss" in question_of(read, content, start="evening").text


@pytest.mark.parametrize(
    "content",
    [
        "onset\tduration\ttrial_type\n0\t30\tW\n30\t30\tN1\n60\t30\tN1\n",
        "Time (s),Stage\n0,W\n30,N1\n60,N1\n",
        "Epoch,Stage\n1,W\n2,N1\n3,N1\n",
        "Stage\nW\nN1\nN1\n",
    ],
)
def test_hypnogram_rows_stay_as_they_are_and_give_its_length(read, content):
    recording = read(content)

    assert events(recording) == [(0, 30, "W"), (30, 30, "N1"), (60, 30, "N1")]
    assert (recording.stages, recording.scored_duration_s) == ((), 90)


def test_column_of_dates_places_events_days_after_the_start(read):
    recording = read(
        "Date,Start,End,Event\n15.03.2024,23:59:50,00:00:10,a\n", start="2024-03-13 23:59:50"
    )
    assert events(recording) == [(2 * 86400, 20, "a")]


def test_events_in_epochs_include_their_last_epoch(read):
    recording = read("Start Epoch,End Epoch,Event\n3,4,Snoring\n")

    assert events(recording) == [(60, 60, "Snoring")]
    assert warns(recording, "30 s was assumed")


def test_stage_digit_4_is_asked_about_unless_a_5_settles_it(read):
    content = "Epoch,Stage\n1,3\n2,4\n"

    assert question_of(read, content).key == "stage_codes"
    assert stages(read(content, stage_codes="rem")) == [(0, 30, "N3"), (30, 30, "R")]
    assert stages(read(content + "3,5\n")) == [(0, 60, "N3"), (60, 30, "R")]


def test_old_stage_4_is_deep_sleep_and_5_is_rem_in_both_xml_formats(read):
    codes = [0, 3, 4, 5, 6, 9]
    runs = [("Stages|Stages", f"Stage|{code}", 30 * at, 30) for at, code in enumerate(codes)]
    event = ("Respiratory|Respiratory", "Hypopnea|Hypopnea", 10.5, 14)

    for recording in (read(profusion(codes)), read(nsrr(*reversed(runs), event))):
        assert stages(recording) == [
            (0, 30, "W"),
            (30, 60, "N3"),
            (90, 30, "R"),
            (120, 60, "unscored"),
        ]
        assert (events(recording), recording.scored_duration_s) == ([(10.5, 14, "Hypopnea")], 180)


@pytest.mark.parametrize(
    ("encoding", "name"), [("utf-16", "Éveil"), ("windows-1251", "Апноэ"), ("Shift_JIS", "覚醒")]
)
def test_xml_is_read_in_the_encoding_it_declares(read, encoding, name):
    content = f'<?xml version="1.0" encoding="{encoding}"?>\n{profusion([0], name)}'
    assert read(content.encode(encoding)).annotations == (
        Annotation(10.5, 14, name, None, ("Flow",)),
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("onset,duration\n1,2\n3,-4\n", "Line 3: the event ends before it starts"),
        ("onset,duration\n1,2\n3e8,4\n", "Line 3: the event lies beyond 90 days"),
        ("onset,duration\n1,2\nsoon,4\n", "Line 3: “soon” in column “onset” is not a time"),
        ("10.5,3,Arousal\n40,12,Apnea\n90,1,Apnea\n", "Line 1: .* its columns have no names"),
        (nsrr(("", "Arousal", "soon", 1)), "Event 1 has “soon” as its start"),
        (nsrr(("", "Arousal", 1, 1))[:-20], "Line 4: the XML is damaged"),
        (profusion([0] * 5, epoch_s=7e6), "days"),
        (profusion([0], "<a>" * 10_000), "more than 32 levels of nested XML"),
        ('<!DOCTYPE a [<!ENTITY b "bb"><!ENTITY c "&b;&b;">]>' + profusion([0], "&c;"), "entities"),
        ('<!DOCTYPE a [<!ENTITY c SYSTEM "other.xml">]>' + profusion([0], "&c;"), "entities"),
    ],
    ids=lambda value: value[-30:],
)
def test_refusal_names_the_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)
