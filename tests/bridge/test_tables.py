from datetime import datetime, timedelta, timezone

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from device_bridge.tables import open_table, text
from signal_engine.core.errors import InputError
from tests.bridge.probes import FILE_EXAMPLES, question_of

CLEAN = "Subject,Taken,Weight (kg)\nZoë,2024-03-13 08:05,61.5\nJürgen,2024-04-02 21:30,1080\n"
READ = [("Zoë", datetime(2024, 3, 13, 8, 5), 61.5), ("Jürgen", datetime(2024, 4, 2, 21, 30), 1080)]
EUROPEAN = CLEAN.replace(",", ";").replace("61.5", "61,5")


@pytest.fixture
def table(tmp_path):
    def open_content(content, **answers):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return open_table(path, answers)

    return open_content


@pytest.fixture
def values(table):
    def read_values(content, **answers):
        opened = table(content, **answers)
        subject, taken, weight = map(opened.column, ("subject", "taken", "weight"))
        return [
            (row.cell(subject), opened.moment(row, taken), opened.number(row, weight))
            for row in opened.rows()
        ]

    return read_values


SAVED_OTHERWISE = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces around cells": CLEAN.replace(",", " , "),
    "decimal commas": EUROPEAN,
    "thousands": EUROPEAN.replace("1080", "1.080"),
    "spaced thousands": EUROPEAN.replace("1080", "1\xa0080,0"),
    "quoted decimal comma": CLEAN.replace("61.5", '"61,5"'),
    "unit in the cell": CLEAN.replace("61.5", "61.5 kg"),
    "capitals": CLEAN.replace("Subject,Taken,Weight (kg)", "SUBJECT,taken,WEIGHT_KG"),
    "title": f"Ward 4, morning round\n\n{CLEAN}",
    "padded title and note": f"Report;;\nPrinted;2024-05-01;\n;;\n{EUROPEAN}",
    "title with numbers": f"Ward,4,2024-05-01\n{CLEAN}",
    "comments": f"sep=,\n# Exported: today\n{CLEAN}",
    "empty rows": CLEAN.replace("\nJ", "\n\n,,\n  \nJ") + ",,\n",
    "wrapped name": CLEAN.replace("Weight (kg)", '"Weight\n(kg)"'),
    "units row": CLEAN.replace(" (kg)\n", "\n-,-,kg\n"),
    "repeated header": CLEAN.replace("\nJ", "\nSubject,Taken,Weight (kg)\nJ"),
    "total": f"{CLEAN}Total,,1141.5\n",
    "day first": CLEAN.replace("2024-03-13", "13/03/2024").replace("2024-04-02", "02/04/2024"),
    "month first": CLEAN.replace("2024-03-13", "3/13/24").replace(
        "2024-04-02 21:30", "4/2/24 9:30 PM"
    ),
    "dots": CLEAN.replace("2024-03-13", "13.03.2024").replace("2024-04-02", "02.04.2024"),
    "month names": EUROPEAN.replace("2024-03-13", "13. März 2024").replace(
        "2024-04-02", "Apr 2, 2024"
    ),
    "day count": CLEAN.replace("2024-04-02 21:30", "45384.8958333333"),
}


@pytest.mark.parametrize("form", SAVED_OTHERWISE)
def test_table_reads_the_same_however_it_was_saved(values, form):
    assert values(SAVED_OTHERWISE[form]) == READ


def test_table_without_numbers_has_its_header_below_the_title(table):
    opened = table("Subjects\nCode;Name;Site\nS1;Lee, A;Bern\nS2;Roy, B;Bern\n")

    assert opened.keys == ("code", "name", "site")
    assert [row.cell(1) for row in opened.rows()] == ["Lee, A", "Roy, B"]


def test_date_and_time_may_be_in_two_columns(table):
    opened = table("Date,Time,Sys\n2024-03-13,8:05 pm,120\n")
    assert opened.moment(opened.sample[0], 0, 1) == datetime(2024, 3, 13, 20, 5)


def test_offset_from_utc_is_kept(values):
    (_, taken, _), _ = values(CLEAN.replace("2024-03-13 08:05", "13 Mar 2024 08:05 +0530"))
    assert taken == datetime(2024, 3, 13, 8, 5, tzinfo=timezone(timedelta(hours=5.5)))


def test_open_date_order_is_asked_and_a_bad_answer_asked_again(values):
    content = "Subject,Taken,Weight\nA,01/02/2024,1\n"

    assert question_of(values, content).key == "date_order"
    assert "not one of the choices" in question_of(values, content, date_order="yes").text
    assert values(content, date_order="month_first")[0][1] == datetime(2024, 1, 2)
    assert values(content.replace("01/02", "02/02"))[0][1] == datetime(2024, 2, 2)


def test_open_decimal_mark_is_asked(values):
    content = "Subject;Weight\nA;1,234\nB;987\n"

    assert "Line 2: “1,234”" in question_of(values, content).text
    assert values(content, decimal_mark="comma")[0][2] == 1.234
    assert values(content, decimal_mark="point")[0][2] == 1234


def test_points_in_one_column_do_not_turn_anothers_decimals_into_thousands(values):
    assert values("Subject;Weight\n" + "1.25;29,785\n" * 60)[0][2] == 29.785


@pytest.mark.parametrize(
    ("name", "encoding"), [("Иванов", "cp1251"), ("山田", "cp932"), ("Zoë", "cp850")]
)
def test_unnamed_code_page_is_asked_without_quoting_the_text(values, name, encoding):
    content = f"Subject,Weight\n{name},1\n".encode(encoding)
    question = question_of(values, content)

    assert encoding in dict(question.choices)
    assert name not in str(question)
    assert values(content, encoding=encoding)[0][0] == name


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            CLEAN.replace("1080", "heavy"),
            r"Line 3: “heavy” in column “Weight \(kg\)” is not a number",
        ),
        (CLEAN.replace("1080", "80 g"), "Line 3: “80 g”"),
        (CLEAN.replace("1080", "1e999"), "Line 3: “1e999”"),
        (CLEAN.replace("04-02", "02-30"), "Line 3: .* is not a date"),
        (CLEAN.replace("61.5", "61,5"), "Line 2: it has 4 cells.* commas also mark decimals"),
        (CLEAN.replace("Zoë", '"Zoë'), "Line 2: a quotation mark is opened and not closed"),
        ("Subject,Taken\nA,13/01/2024\nB,01/13/2024\n", "Line 3: .* a date like the others"),
        (CLEAN + "x" * 2_100_000, "Line 4: it is longer than"),
    ],
    ids=lambda value: value[:30],
)
def test_refusal_names_the_line(values, content, cause):
    with pytest.raises(InputError, match=cause):
        values(content)


@settings(FILE_EXAMPLES, max_examples=40)
@given(
    rows=st.lists(
        st.tuples(st.text('ab ,;"\n', min_size=1), st.integers(-(10**8), 10**8)),
        min_size=1,
        max_size=8,
    ),
    separator=st.sampled_from(",;\t"),
    block=st.integers(80, 200),
)
def test_quoted_cells_read_back_across_blocks(values, monkeypatch, rows, separator, block):
    monkeypatch.setattr(text, "_BLOCK_CHARACTERS", block)
    written = [("x", None, 0.5)] * 3 + [(f"<{name}>", None, cents / 100) for name, cents in rows]
    lines = [
        separator.join(['"' + name.replace('"', '""') + '"', str(kg)]) for name, _, kg in written
    ]

    assert values("\n".join([f"Subject{separator}Weight", *lines])) == written
