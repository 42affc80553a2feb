"""The two XML scorings of sleep studies: NSRR's and Compumedics Profusion's."""

import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from xml.etree.ElementTree import Element

from device_bridge.formats.checks import check_count, check_duration
from device_bridge.formats.safe_xml import parse_xml, text_of
from device_bridge.formats.stages import (
    STAGE_BY_CODE,
    UNSCORED,
    stage_of,
    stage_runs,
)
from device_bridge.limits import MAX_DURATION_S, MAX_XML_BYTES
from device_bridge.questions import Answers
from device_bridge.tables import Notes, times
from device_bridge.tables.messages import quoted
from device_bridge.tables.numbers import is_missing, readings
from device_bridge.tables.text import TextFile
from signal_engine.clinical.stages import EPOCH_S
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Annotation, Recording

_FORMAT_BY_ROOT = {"psgannotation": "NSRR XML", "cmpstudyconfig": "Profusion XML"}
_ROOT = re.compile(rf"<(\w+:)?({'|'.join(_FORMAT_BY_ROOT)})[\s>/]", re.IGNORECASE)
_DECLARED_ENCODING = re.compile(r"""<\?xml[^>]*encoding=["']([\w.-]+)""")
_START_EVENT = "recording start time"
_PLACEHOLDER_DATES = ("01.01.85", "01.01.00")


def is_psg_xml(head_text: str) -> bool:
    return head_text.lstrip().startswith("<") and _ROOT.search(head_text) is not None


def read_psg_xml(path: Path, head_text: str, answers: Answers) -> Recording:
    check_count(path.stat().st_size, MAX_XML_BYTES, "bytes of XML")
    declared = _DECLARED_ENCODING.search(head_text)
    file = TextFile.open(path, answers, declared[1] if declared else "")
    root = parse_xml(file.read())
    if root.tag not in _FORMAT_BY_ROOT:
        raise InputError("This is an XML document, not a recording or a scoring.")
    events, stages = [], list(_epochs(root, file.notes))
    stated_s = start = None
    for number, element in enumerate(root.iterfind(".//scoredevent"), start=1):
        concept = text_of(element, "eventconcept") or text_of(element, "name")
        onset_s, duration_s = _span_s(element, f"Event {number}")
        if concept.casefold().startswith(_START_EVENT):
            stated_s, start = duration_s, _start(text_of(element, "clocktime"))
        elif stage := _stage(concept, text_of(element, "eventtype"), file.notes):
            stages.append(Annotation(onset_s, duration_s, stage))
        else:
            events.append(_event(element, concept, onset_s, duration_s))
    if not events and not stages:
        file.notes.add("The scoring holds no events and no stages.")
    return Recording(
        channels=(),
        start=start,
        annotations=tuple(sorted(events, key=lambda each: each.onset_s)),
        format=_FORMAT_BY_ROOT[root.tag],
        warnings=tuple(file.notes),
        stages=stage_runs(stages),
        scored_duration_s=stated_s or max((each.end_s for each in stages), default=None),
    )


def _seconds(parent: Element, tag: str, owner: str) -> float | None:
    text = text_of(parent, tag)
    if is_missing(text):
        return None
    # These files do not group thousands, so either mark is the decimal one.
    seconds = min(readings(text).values(), key=abs, default=None)
    if seconds is None or abs(seconds) > MAX_DURATION_S:
        raise InputError(f"{owner} has {quoted(text)} as its {tag}, not a time in seconds.")
    return seconds


def _span_s(element: Element, owner: str) -> tuple[float, float]:
    onset_s, duration_s = (_seconds(element, tag, owner) for tag in ("start", "duration"))
    if onset_s is None:
        raise InputError(f"{owner} has no start.")
    if duration_s and duration_s < 0:
        raise InputError(f"{owner} has a negative duration.")
    return onset_s, duration_s or 0.0


def _event(element: Element, concept: str, onset_s: float, duration_s: float) -> Annotation:
    standard_name, _, scored_name = concept.partition("|")
    channel = text_of(element, "signallocation") or text_of(element, "input")
    label = scored_name.strip() or standard_name.strip() or "event"
    return Annotation(onset_s, duration_s, label, channels=(channel,) if channel else ())


def _stage(concept: str, event_type: str, notes: Notes) -> str | None:
    name, _, code = concept.partition("|")
    if event_type.casefold().startswith("stage"):
        return stage_of(name) or _coded_stage(code or name, notes)
    return stage_of(name) if code.strip().isdigit() or not event_type else None


def _coded_stage(code: str, notes: Notes) -> str:
    plain = re.sub(r"[.,]0*$", "", code.strip())
    if stage := STAGE_BY_CODE.get(plain) or stage_of(plain):
        return stage
    notes.add("Epochs with an unknown stage code are unscored.")
    return UNSCORED


def _epochs(root: Element, notes: Notes) -> Iterator[Annotation]:
    codes = [element.text or "" for element in root.iterfind(".//sleepstages/sleepstage")]
    if not codes:
        return
    epoch_s = _seconds(root, "epochlength", "The scoring")
    if epoch_s is None:
        epoch_s = EPOCH_S
        notes.add(f"The file states no epoch length, so {EPOCH_S:g} s was assumed.")
    if epoch_s <= 0:
        raise InputError(f"The scoring has an epoch length of {epoch_s:g} s.")
    check_duration(epoch_s * len(codes))
    for index, code in enumerate(codes):
        yield Annotation(index * epoch_s, epoch_s, _coded_stage(code, notes))


def _start(clock_time: str) -> datetime | None:
    moment = times.moments(clock_time).get(times.DAY_FIRST)
    if moment is None or clock_time.startswith(_PLACEHOLDER_DATES):
        return None
    return moment.replace(tzinfo=None)
