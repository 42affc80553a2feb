"""Sleep stages: their usual spellings, and the runs that they form."""

import re
from collections.abc import Iterable
from dataclasses import replace

from signal_engine.core.recording import TIME_TOLERANCE_S, Annotation

UNSCORED = "unscored"

STAGE_BY_CODE = {
    "0": "W",
    "1": "N1",
    "2": "N2",
    "3": "N3",
    "4": "N3",
    "5": "R",
    "6": UNSCORED,
    "9": UNSCORED,
}
"""The codes of NSRR and Profusion. Other sources call REM 4, so bare digits name no stage."""

# These are stages wherever they stand.
_STAGE_BY_NAME = {
    **dict.fromkeys(("w", "wake", "awake", "wakefulness", "wach"), "W"),
    **dict.fromkeys(("n1", "nrem1", "nonrem1"), "N1"),
    **dict.fromkeys(("n2", "nrem2", "nonrem2"), "N2"),
    **dict.fromkeys(("n3", "nrem3", "nonrem3", "n4", "nrem4", "nonrem4", "sws"), "N3"),
    **dict.fromkeys(("r", "rem"), "R"),
    **dict.fromkeys(("unscored", "notscored", "movementtime"), UNSCORED),
}
# These only after "stage" or "sleep": alone, "S1" is as likely a stimulus and "2" a trigger.
_STAGE_BY_SHORT_NAME = {
    **STAGE_BY_CODE,
    **{f"s{code}": STAGE_BY_CODE[code] for code in "01234"},
    **dict(zip(("i", "ii", "iii", "iv"), ("N1", "N2", "N3", "N3"), strict=True)),
    **dict.fromkeys(("?", "u", "m", "mt", "movement", "unknown"), UNSCORED),
}
_SPELLING = re.compile(r"(sleep)?(stage)?(.*?)(?:sleep)?")


def stage_of(label: str) -> str | None:
    """Return W, N1, N2, N3, R or unscored for a label such as “Sleep stage 4”, or else None."""
    name = re.split(r"@@|\|", label, maxsplit=1)[0]
    spelling = _SPELLING.fullmatch(re.sub(r"[\s_:./-]", "", name.casefold()))
    if spelling is None:
        return None
    says_sleep, says_stage, rest = spelling.groups()
    if (says_sleep or says_stage) and rest in _STAGE_BY_SHORT_NAME:
        return _STAGE_BY_SHORT_NAME[rest]
    return _STAGE_BY_NAME.get(rest)


def stage_runs(stages: Iterable[Annotation]) -> tuple[Annotation, ...]:
    """Sort by time and join neighbours of the same stage."""
    runs: list[Annotation] = []
    for stage in sorted(stages, key=lambda each: each.onset_s):
        last = runs[-1] if runs else None
        if last and last.label == stage.label and stage.onset_s <= last.end_s + TIME_TOLERANCE_S:
            runs[-1] = replace(last, duration_s=max(last.end_s, stage.end_s) - last.onset_s)
        else:
            runs.append(stage)
    return tuple(runs)


def staged_until_s(annotations: Iterable[Annotation]) -> float | None:
    """Where the last sleep stage among `annotations` ends, if there is one."""
    ends_s = (each.end_s for each in annotations if each.duration_s and stage_of(each.label))
    return max(ends_s, default=None)
