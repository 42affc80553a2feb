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
