"""Which of a device's numbered frames have come."""

import json
from dataclasses import asdict, dataclass, field
from typing import Self

_MOST_HOLES = 2000


@dataclass
class Cursor:
    """`holes` are [first, stop) pairs. Those before `asked_from` are no longer waited for."""

    next_sequence: int = 0
    holes: list[list[int]] = field(default_factory=list)
    asked_from: int = 0
    described_at_s: float = 0
    has_end: bool = False

    def note(self, sequence: int) -> bool:
        """Whether the frame is new."""
        if sequence >= self.next_sequence:
            if sequence > self.next_sequence:
                self.holes = [*self.holes[-_MOST_HOLES:], [self.next_sequence, sequence]]
            self.next_sequence = sequence + 1
            return True
        for at, (first, stop) in enumerate(self.holes):
            if first <= sequence < stop:
                left = ([first, sequence], [sequence + 1, stop])
                self.holes[at : at + 1] = [each for each in left if each[0] < each[1]]
                return True
        return False

    @property
    def awaited(self) -> list[range]:
        return [range(first, stop) for first, stop in self.holes if first >= self.asked_from]

    @property
    def is_finished(self) -> bool:
        return self.has_end and not self.awaited

    def give_up(self) -> None:
        self.asked_from = self.next_sequence

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> Self:
        return cls(**json.loads(text))
