"""What a reader asks when a file does not say, and guessing could misread it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from device_bridge.limits import MAX_RATE_HZ
from signal_engine.core.errors import InputError

Answers = Mapping[str, str]
"""Text by `Question.key`, as a person typed or chose it."""

RATE = "rate_hz"
"""A positive number."""

START = "start"
"""The recording's start, for scorings in clock time: hh:mm:ss, or an ISO date and time."""

EXG_CHANNELS = "exg_channels"
"""How many columns after the counter are signals, for a BrainFlow board of unknown width."""

# These come with choices.
ENCODING = "encoding"
DECIMAL_MARK = "decimal_mark"
DATE_ORDER = "date_order"
SHORT_TIMES = "short_times"
STAGE_CODES = "stage_codes"
RECOVERY = "recovery"  # never asked: without it, a .pros file is recovered by the default method


@dataclass(frozen=True)
class Question:
    """`text` says what is missing and asks for it. `choices` are (answer, description) pairs."""

    key: str
    text: str
    choices: tuple[tuple[str, str], ...] = ()

    def again(self, why: str) -> "QuestionError":
        """The error that rejects an answer and asks once more."""
        return QuestionError(replace(self, text=f"{why} {self.text}"))


class QuestionError(InputError):
    """The file can be read once `question` is answered, or answered better."""

    def __init__(self, question: Question) -> None:
        super().__init__(question.text)
        self.question = question


def answer_to(question: Question, answers: Answers) -> str:
    """Return the answer, which is one of the choices if there are any, or raise the question."""
    answer = answers.get(question.key, "").strip()
    if not answer:
        raise QuestionError(question)
    if not question.choices:
        return answer
    for choice, _ in question.choices:
        if choice.casefold() == answer.casefold():
            return choice
    raise question.again("That answer is not one of the choices.")


def answered_rate_hz(why: str, answers: Answers) -> float:
    """`why` is a sentence that says why the file's rate is not known."""
    question = Question(RATE, f"{why} What is the sampling rate, in Hz?")
    answer = answer_to(question, answers)
    try:
        rate_hz = float(answer.casefold().removesuffix("hz").replace(",", "."))
    except ValueError:
        raise question.again("That rate is not a number.") from None
    if not 0 < rate_hz <= MAX_RATE_HZ:
        raise question.again(f"The rate must be above 0 and at most {MAX_RATE_HZ:,} Hz.")
    return rate_hz
