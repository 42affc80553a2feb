"""The patterns that a PROS device looks for, and the labels that stand for them."""

import re
from enum import StrEnum


class Pattern(StrEnum):
    """Their order gives their numbers in a `.pros` file, so new ones go at the end."""

    TCSZ = "tcsz"
    ABSZ = "absz"
    SPSW = "spsw"
    EYEM = "eyem"
    CHEW = "chew"
    MUSC = "musc"
    ICTL = "ictl"

    @property
    def words(self) -> str:
        return _WORDS[self]

    @property
    def model_name(self) -> str:
        return f"pattern-{self}"


SEIZURE_TYPES = (Pattern.TCSZ, Pattern.ABSZ, Pattern.SPSW)
ARTEFACTS = (Pattern.EYEM, Pattern.CHEW, Pattern.MUSC)

_WORDS = {
    Pattern.TCSZ: "tonic-clonic",
    Pattern.ABSZ: "absence",
    Pattern.SPSW: "spikes",
    Pattern.EYEM: "eye movement",
    Pattern.CHEW: "chewing",
    Pattern.MUSC: "muscle",
    Pattern.ICTL: "general ictal",
}
# TUH's codes, SzCORE's and plain words. As in the thesis, TUH's non-specific seizures are SPSW.
_LABELS = {
    Pattern.TCSZ: r"tcsz|gtcs?|(generali[sz]ed )?tonic.?clonic( seizure)?|sz_\w*(tonicclonic|f2b)",
    Pattern.ABSZ: r"absz|absence( seizure)?|sz_gen_nm\w*",
    Pattern.SPSW: r"spsw|[fg]nsz|gped|pled|spikes?|sharp.waves?",
    Pattern.EYEM: r"([a-z]{4}_)?eyem(_[a-z]{4})?|eybl|eye.movement|blinks?",
    Pattern.CHEW: r"([a-z]{4}_)?chew(_[a-z]{4})?|chewing",
    Pattern.MUSC: r"([a-z]{4}_)?musc(_[a-z]{4})?|muscle",
    Pattern.ICTL: r"ictl|(general )?ictal|seiz|gtcs?|sz(_\w+)?"
    r"|((focal|generali[sz]ed|absence|tonic.clonic|electrographic|(sub)?clinical) )*seizures?"
    r"|(tc|ab|fn|gn|sp|cp|tn|cn|my|at)sz|tonic.?clonic|absence",
}


def patterns_of(label: str) -> frozenset[Pattern]:
    """A seizure of any type is `ICTL` too. Any other label has none."""
    text = label.strip().casefold()
    return frozenset(each for each, spelling in _LABELS.items() if re.fullmatch(spelling, text))
