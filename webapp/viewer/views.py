"""The viewer's page. The scoring workstation is the same page with more on it."""

from collections.abc import Sequence
from typing import Any, TypeVar

from django.db.models import Model
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from webapp.accounts.models import SignedInRequest
from webapp.analysis.annotations import readable_events, usable_sets
from webapp.analysis.models import AnnotationSet
from webapp.recordings.models import Recording
from webapp.recordings.stores import ready_store
from webapp.recordings.views import recording_context
from webapp.studies.access import Access, fetch, is_blinded_to_file
from webapp.viewer.script_data import Lane, viewer_setup

_Row = TypeVar("_Row", bound=Model)

_MOST_LANES = 6


@require_safe
def viewer(request: SignedInRequest, pk: int) -> HttpResponse:
    recording, access = fetch(request.user, Recording, pk)
    sets = usable_sets(recording, request.user)
    runs = [each.run for each in sets if each.run]
    scorings = [each for each in runs if each.kind == recording.session.protocol_entry.analysis]
    run = next(iter(chosen_rows(request, "run", runs, default=scorings or runs)), None)
    others = [each for each in sets if not each.run]
    shown = chosen_rows(request, "annotations", others, default=others[:1])
    lanes = [lane_of(each) for each in (*shown, *([run.annotation_set] if run else []))]
    context = {
        **viewer_context(request, recording, access, lanes),
        "run": run,
        "is_blinded": is_blinded_to_file(request.user, recording.sha256),
        "set_choices": [(each, each in shown) for each in others],
    }
    return render(request, "viewer/viewer.html", context)


def lane_of(annotation_set: AnnotationSet) -> Lane:
    if annotation_set.author:
        title = "Final" if annotation_set.is_final else annotation_set.author.display_name
    elif annotation_set.run:
        kind = annotation_set.run.kind
        is_reviewed = kind == annotation_set.recording.session.protocol_entry.analysis
        title = "Machine" if is_reviewed else kind.capitalize()
    else:
        title = "Imported"
    return Lane(title, annotation_set)


def viewer_context(
    request: HttpRequest, recording: Recording, access: Access, lanes: Sequence[Lane]
) -> dict[str, Any]:
    others = list(
        Recording.objects.filter(session__subject=recording.session.subject, set_aside_reason="")
        .exclude(pk=recording.pk)
        .select_related("session")
        .order_by("pk")
    )
    second = next(iter(chosen_rows(request, "with", others, default=[])), None)
    store = ready_store(recording)
    return {
        **recording_context(recording, access),
        "other_recordings": others,
        "second": second,
        "withheld_count": sum(readable_events(each.annotation_set, access)[1] for each in lanes),
        "setup": store and viewer_setup(recording, store, access, lanes=lanes, second=second),
    }


def chosen_rows(
    request: HttpRequest, key: str, rows: list[_Row], default: list[_Row]
) -> list[_Row]:
    """The rows that the address names under `key`. An empty value names none."""
    if key not in request.GET:
        return default
    by_number = {str(row.pk): row for row in rows}
    asked = [number for number in dict.fromkeys(request.GET.getlist(key)) if number]
    if not set(asked) <= set(by_number):
        raise Http404
    return [by_number[number] for number in asked[:_MOST_LANES]]
