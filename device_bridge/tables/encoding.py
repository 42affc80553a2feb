"""Which encoding a text file is in."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from device_bridge.questions import ENCODING, Answers, Question, answer_to
from device_bridge.tables.messages import Notes, NotTextError, one_line

_HEAD_BYTES = 4096
_PIECE_BYTES = 2**20
_PIECES_SEARCHED = 32
_WORDS_JUDGED = 500

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_ENCODING_BY_MARK = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp850": "DOS Western European",
    "mac_roman": "Mac Western European",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
}
_ALIASES = {"windows-31j": "cp932", "shift_jis": "cp932", "gb2312": "gb18030"}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")

# Other code pages read as Windows-1252 give runs of accents, capitals or signs inside words.
_LOWER, _UPPER = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ", "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜŒ"
_UNLIKE_WESTERN = re.compile(
    rf"[^A-Za-z{_LOWER}{_UPPER}µ°±²³×–—‘’“”„«»…€£§©®\xa0¿¡ºª]|[{_LOWER}{_UPPER}]{{3}}"  # noqa: RUF001
    rf"|[a-z{_LOWER}][{_UPPER}]|[A-Za-z][°±²³×“”„«»…€£§©®¿¡ºª][a-z]|^[^A-Za-z]{{2,}}$"
)


def find_encoding(path: Path, answers: Answers, notes: Notes, declared: str = "") -> str:
    """`declared` is what the file says of itself; bytes that are valid UTF-8 overrule it."""
    with path.open("rb") as stream:
        head = stream.read(_HEAD_BYTES)
    marked = marked_encoding(head)
    text = head.decode(marked or "latin-1", "replace").rstrip("\0")
    if len(_CONTROL.findall(text)) > 1 + len(text) // 50:
        raise NotTextError("The file is not text.")
    if marked:
        return marked
    words = _words_beyond_ascii(path)
    if 2 * sum(map(is_utf8, words)) >= len(words):
        return "utf-8"
    declared = _ALIASES.get(declared.lower(), declared)
    with suppress(LookupError, ValueError):
        if declared and b"<a>".decode(declared) == "<a>" and not _is_unicode(declared):
            return declared
    return _code_page(words, answers, notes)


def marked_encoding(head: bytes) -> str | None:
    """What a byte-order mark says, or the zero bytes of UTF-16 that has none."""
    for mark, encoding in _ENCODING_BY_MARK.items():
        if head.startswith(mark):
            return encoding
    start = head[:200]
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if start[high::2].count(0) > 0.35 * len(start) and 0 not in start[low::2]:
            return encoding
    return None


def _words_beyond_ascii(path: Path) -> list[bytes]:
    words: dict[bytes, None] = {}
    with path.open("rb") as stream:
        for _ in range(_PIECES_SEARCHED):
            piece = stream.read(_PIECE_BYTES) + stream.readline(_PIECE_BYTES)
            if not piece.isascii():
                found = re.findall(rb"[A-Za-z\x80-\xff]+", piece)
                words |= dict.fromkeys(word for word in found if not word.isascii())
            if len(words) >= _WORDS_JUDGED:
                break
    return list(words)[:_WORDS_JUDGED]


def _is_unicode(encoding: str) -> bool:
    return codecs.lookup(encoding).name.startswith(("utf", "ascii", "idna", "unicode", "raw"))


def is_utf8(raw: bytes) -> bool:
    return raw.isascii() or raw.decode("utf-8", "ignore").encode() == raw


def _code_page(words: list[bytes], answers: Answers, notes: Notes) -> str:
    western = (word.decode("cp1252", "replace") for word in words)
    if not answers.get(ENCODING) and not any(map(_UNLIKE_WESTERN.search, western)):
        notes.add("The text is not UTF-8 and was read as Western European (Windows-1252).")
        return "cp1252"
    choices = []
    for encoding, name in _CODE_PAGES.items():
        # A few letters show which is right without quoting what may be a person's name.
        text = b" ".join(words).decode(encoding, "replace")
        letters = " ".join(sorted({each for each in text if not each.isascii()} - {"\ufffd"})[:8])
        choices.append((encoding, one_line(f"{name}: {letters}", 60).rstrip(":")))
    text = "The text is not UTF-8 and does not name its encoding. Which has the right letters?"
    return answer_to(Question(ENCODING, text, tuple(choices)), answers)
