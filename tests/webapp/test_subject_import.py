from datetime import date, datetime
from io import BytesIO

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from webapp.studies.models import Identity, Site, Subject

REDCAP = """record_id,redcap_event_name,redcap_repeat_instrument,redcap_data_access_group,first_name,last_name,dob,sex,weight,demographics_complete
101,baseline_arm_1,,north_wing,Zebedee,Quux,1961-04-23,1,80,2
101,week_4_arm_1,,north_wing,,,,,79,
102,baseline_arm_1,,north_wing,Ysolde,Ørn,1975-12-01,0,,2
102,baseline_arm_1,medications,north_wing,,,,,,
"""  # noqa: E501


@pytest.fixture
def send(lab, coordinator):
    def call(content, client=coordinator, **fields):
        file = SimpleUploadedFile("t", content.encode() if isinstance(content, str) else content)
        return client.post(
            f"/studies/{lab.study.pk}/subjects/import/", {"file": file, **fields}
        ).text

    return call


def imported():
    rows = Subject.objects.exclude(code="S-001").order_by("code")
    return list(
        rows.values_list(
            "code", "sex", "site__name", "identities__full_name", "identities__birth_date"
        )
    )


def test_a_redcap_export_is_asked_about_previewed_and_then_saved(lab, send):
    Site(study=lab.study).store(name="North Wing")
    answers = {"answer-sex_1": "male", "answer-sex_0": "female"}

    assert "Which sex does 1 stand for?" in send(REDCAP)
    preview = send(REDCAP, **answers)
    assert ("2 new subjects" in preview, "“weight”" in preview, imported()) == (True, True, [])
    send(REDCAP, confirm="yes", **answers)

    assert imported() == [
        ("101", "male", "North Wing", "Zebedee Quux", date(1961, 4, 23)),
        ("102", "female", "North Wing", "Ysolde Ørn", date(1975, 12, 1)),
    ]


def test_every_faulty_row_is_named_and_nothing_is_saved(send):
    table = (
        "Code;Sex;Group;Name;Date of birth\nA-1;F;;;\ns-001;M;;;\nA-1;;;;\nA "
        "2;x;Z;;\nA-3;;;N;31.02.1980\nA-4;;;N;23.04.2190\n"
    )

    preview = send(table)

    assert "5 of 6 rows cannot be imported" in preview
    for cause in (
        "study already has",
        "Line 2 also has",
        "Use letters",
        "no group “Z”",
        "Write female",
        "is no date",
        "in the future",
    ):
        assert cause in preview
    assert "Line 3: The study already has this code. Nothing was imported" in send(
        table, confirm="yes"
    )
    assert imported() == []


def test_a_workbook_with_a_title_real_dates_and_numbers(send):
    book = openpyxl.Workbook()
    for row in (
        ["Our subjects"],
        [],
        ["Subject ID", "Gender", "Full name", "DOB"],
        [7.0, "Female", "王芳", datetime(1980, 3, 4)],
    ):
        book.active.append(row)
    book.create_sheet("Other")
    book.save(file := BytesIO())

    assert "Only the first sheet" in send(file.getvalue())
    assert "damaged workbook" in send(file.getvalue()[:900])
    send(file.getvalue(), confirm="yes")

    assert imported() == [("7", "female", None, "王芳", date(1980, 3, 4))]


def test_what_is_unclear_or_forbidden_is_not_guessed(lab, send):
    assert "answer-date_order" in send("code,name,dob\nA,N,03/04/1980\n")
    assert "No column holds" in send("name,sex\nN,f\n")
    assert "may not handle" in send("code,name\nA,N\n", lab.client("clinician"), confirm="yes")
    assert not Identity.objects.exists()


@pytest.mark.parametrize(
    "table", ["code\nA-1\nA-2\n", "code,notes\nA-1,x\nA-2,\n", "\ufeffID\tSex\r\nA-1\tf\r\nA-2\tm"]
)
def test_a_table_of_words_alone(send, table):
    send(table, confirm="yes")
    assert [each[0] for each in imported()] == ["A-1", "A-2"]


def test_identities_are_not_stored_wrongly(send):
    assert "four digits" in send("code,name,dob\nA,N,3/24/61\n")
    assert "rounded by a spreadsheet" in send("code,name,mrn\nA,N,1.23457E+11\n")
    book = openpyxl.Workbook()
    for row in (["code", "name", "surname"], [1, "Zebedee", "Quux"]):
        book.active.append(row)
    book.active["A2"].number_format = "000"
    book.save(file := BytesIO())

    send(file.getvalue(), confirm="yes")
    send("code,first_name,last_name,name\nB,Ysolde,Ørn,Modafinil\n", confirm="yes")

    assert [(x[0], x[3]) for x in imported()] == [("001", "Zebedee Quux"), ("B", "Ysolde Ørn")]
