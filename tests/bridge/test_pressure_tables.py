from datetime import datetime

import pytest

from device_bridge import QuestionError
from device_bridge.pressure_tables import read_pressure_table
from signal_engine import InputError

DAY = datetime(2026, 3, 14)


@pytest.fixture
def read(tmp_path):
    def call(text, encoding="utf-8", **answers):
        (tmp_path / "a.csv").write_text(text, encoding)
        return read_pressure_table(tmp_path / "a.csv", answers, subject="S-1", day=DAY)

    return call


@pytest.mark.parametrize(
    "text",
    [
        "datetime,systolic,diastolic,pulse\n2026-03-14 23:30,120,80,60\n2026-03-15 00:30,105,60,55",
        "Datum;Zeit;SYS (mmHg);DIA (mmHg);Puls\n"
        "14.03.2026;23:30;120;80;60\n15.03.2026;00:30;105;60;55",
        "Time\tBP\tHR\n11:30 pm\t120/80\t60\n12:30 am\t105 / 60\t55",
        "Time,Sys (kPa),Dia (kPa),Pulse (bpm)\n"
        "3/14/2026 23:30,16.0,10.7,60\n3/15/2026 0:30,14.0,8.0,55",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_usual_layouts_give_the_same_readings(read, text, encoding):
    readings, _ = read(text, encoding)

    assert [
        (f"{x.moment:%d %H:%M}", x.systolic_mmhg, x.diastolic_mmhg, x.pulse_bpm) for x in readings
    ] == [
        ("14 23:30", 120, 80, 60),
        ("15 00:30", 105, 60, 55),
    ]


def test_failed_and_impossible_rows_are_left_out_by_line(read):
    readings, notes = read(
        "time,sys,dia,awake\n9:00,0,0,1\n9:20,80,120,1\n9:40,120,80,no\n10:00,,,1"
    )

    assert [each.is_asleep for each in readings] == [True]
    assert "(2, the first on line 2)" in notes[0]
    assert notes[1].startswith("Line 3 was left out")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,pulse\n9:00,60", "“systolic” and “diastolic”"),
        ("sys,dia\n120,80", "“date time”"),
        ("date,sys,dia\n2026-03-14,120,80", "Line 2: the reading needs a date and a time"),
        ("time,sys,dia\n9:00,120,80\n9:20,12o,80", "Line 3: “12o”"),
        ("time,sys,dia\n9:00,0,0", "no readings"),
        ("time,sys (kPa),dia (kPa)\n9:00,1e308,10", "is not a pressure"),
        ("date,sys,dia\n46095,120,80", "a date and a time"),
    ],
)
def test_a_bad_table_names_its_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_only_this_subjects_rows_are_read_and_anyone_elses_are_asked_about(read):
    text = "subject,time,sys,dia\n{},9:00,120,80\nS-2,9:00,150,90"

    assert [each.systolic_mmhg for each in read(text.format("s-1"))[0]] == [120]
    with pytest.raises(QuestionError, match="does not name S-1"):
        read(text.format("S-2"))
    assert [each.systolic_mmhg for each in read(text.format("S-3"), subject="S-2")[0]] == [150]


@pytest.mark.parametrize(
    ("text", "moments"),
    [
        ("time,AM/PM,sys,dia\n11:30,PM,120,80\n8:00,AM,120,80", ["14 23:30", "15 08:00"]),
        ("time,sys,dia\n2000,120,80\n0830,120,80", ["14 20:00", "15 08:30"]),
        (
            "time,bp\n06:00,120/80\n02:00,120/80\n22:00,120/80",
            ["15 06:00", "15 02:00", "14 22:00"],
        ),
        ("Reading Date,Reading time,bp\n2026-03-20,24:00,120/80 (93)", ["21 00:00"]),
        ("Day,Time,sys,dia\n2026-03-20,9:05\u202fPM,120 mmHg,80 mmHg", ["20 21:05"]),
        ('Date (dd/mm/yyyy),bp\n"Mar 20, 2026 at 9:05 PM",120/80', ["20 21:05"]),
        ("timestamp,BP (kPa)\n1773997200,16/10.7", ["20 09:00"]),
        ("time,sys,dia\n9:00,120,80\n9:20,Err,--\nAverage,120,80", ["14 09:00"]),
        ("ID,time,bp,status\n1,9:00,120/80,OK\n2,9:20,150/90,Excluded", ["14 09:00"]),
        ("ID,time,bp\nS-1,9:00,120/80\nS-2,9:20,150/90", ["14 09:00"]),
    ],
)
def test_what_monitors_and_apps_write_is_understood(read, text, moments):
    readings, _ = read(text)

    assert [f"{x.moment:%d %H:%M}" for x in readings] == moments
    assert {(x.systolic_mmhg, x.diastolic_mmhg) for x in readings} == {(120, 80)}


def test_unread_columns_and_a_bad_pulse_are_named_and_the_pressure_kept(read):
    (only,), notes = read("time,sys,dia,sys 2,Pulse(Beats/Min),D/N\n9:00,120,80,130,999,N")

    assert (only.systolic_mmhg, only.pulse_bpm, only.is_asleep) == (120, None, True)
    assert notes[0].startswith("The pulse on line 2 was left out")
    assert notes[-1] == "These columns were not read: “sys 2”."
