"""What the bridge tells whoever sits at the laptop. A trouble is told once, not at each retry."""

from collections.abc import Callable


class Notices:
    def __init__(self, say: Callable[[str], object]) -> None:
        self.say = say
        self._troubles: dict[str, str] = {}

    def trouble(self, subject: str, text: str) -> None:
        if self._troubles.get(subject) != text:
            self._troubles[subject] = text
            self.say(text)

    def over(self, subject: str, text: str = "") -> None:
        if self._troubles.pop(subject, None) and text:
            self.say(text)

    @property
    def for_server(self) -> str:
        """The troubles that the live page should show as well."""
        return " ".join(filter(None, map(self._troubles.get, ("disk", "device", "source", "file"))))
