import pytest

from webapp.common import formatting


@pytest.mark.parametrize(
    ("name", "value", "text"),
    [
        ("elapsed", 59.6, "1:00"),
        ("elapsed", 3845, "1:04:05"),
        ("duration", 7.25, "7.2 s"),
        ("duration", 59.99, "1 min"),
        ("duration", 245, "4 min 5 s"),
        ("duration", 3845, "1 h 4 min"),
        ("minutes", 15, "0.3 min"),
        ("minutes", None, "–"),
        ("percent", 0.999, "99 %"),
        ("percent", 0.001, "1 %"),
        ("percent", 1, "100 %"),
    ],
)
def test_figures_are_written_as_a_person_would(name, value, text):
    assert getattr(formatting, name)(value) == text
