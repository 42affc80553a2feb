"""What a reader asks when a file does not say, and guessing could misread it."""

from collections.abc import Mapping
from dataclasses import dataclass

from signal_engine.core.errors import InputError

Answers = Mapping[str, str]
"""Text by `Question.key`, as a person typed or chose it."""

RATE = "rate_hz"
"""A positive number."""

START = "start"
"""The recording's start, for scorings in clock time: hh:mm:ss, or an ISO date and time."""


@dataclass(frozen=True)
class Question:
    """`text` says what is missing and asks for it. `choices` are (answer, description) pairs."""

    key: str
    text: str
    choices: tuple[tuple[str, str], ...] = ()


class QuestionError(InputError):
    """The file can be read once `question` is answered, or answered better."""

    def __init__(self, question: Question) -> None:
        super().__init__(question.text)
        self.question = question
