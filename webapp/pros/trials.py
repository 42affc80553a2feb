"""Trying a profile on a recording."""

import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from django.conf import settings
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import FileResponse, Http404

from device_bridge.formats.pros.writer import header_for, pros_records
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Role
from signal_engine.core.results import Progress, part_of
from signal_engine.core.units import voltage_unit
from signal_engine.patterns.amplitude import warn_of_units
from signal_engine.patterns.device import Device
from signal_engine.patterns.profiles import PROFILES
from signal_engine.patterns.recogniser import Recogniser
from signal_engine.patterns.windows import ROLES, device_channels
from signal_engine.quality.frames import LOWEST_RATE_HZ
from signal_engine.recovery.trial import Trial
from webapp.accounts.models import User
from webapp.analysis.execution import present_signals
from webapp.analysis.models import StudyModel
from webapp.audit.trail import write_transaction
from webapp.jobs.models import Job
from webapp.jobs.services import job_enqueue
from webapp.pros.models import ProfileTrial
from webapp.recordings import selectors
from webapp.recordings.models import Channel, Recording
from webapp.recordings.originals import keep_original
from webapp.studies.access import unhidden


def usable_channels(recording: Recording) -> list[Channel]:
    channels = recording.channels.all()
    return [x for x in channels if Role(x.role) in ROLES and round(x.rate_hz, 1) >= LOWEST_RATE_HZ]


@write_transaction()
def trial_start(
    *,
    recording: Recording,
    user: User,
    profile: str,
    positions: Sequence[int] = (),
    factor_for_all: float | None = None,
    searches: bool = False,
) -> ProfileTrial:
    """`profile` is the name of one of the study's, or of a shipped one."""
    study = recording.owning_study
    if recording.confirmed_at is None:
        raise ValidationError("Confirm the recording's channel roles before trying a profile.")
    own = study.pros_profiles.filter(name=profile).first()
    if (chosen := own.to_engine() if own else PROFILES.get(profile)) is None:
        raise ValidationError({"profile": f"The study has no profile “{profile}”."})
    usable = [each.position for each in usable_channels(recording)]
    if not usable or set(positions) - set(usable):
        wanted = f"EEG, mixed, EOG or EMG channels at {LOWEST_RATE_HZ:g} Hz or more"
        raise ValidationError({"positions": f"A profile can be tried only on {wanted}."})
    title = f"Trying a profile on recording {recording.pk}"
    job = job_enqueue(study=study, kind="profile_trial", title=title, user=user)
    trial = ProfileTrial(recording=recording, job=job).store(
        settings=chosen.to_dict(),
        recognisers=own.recognisers if own else {},
        positions=sorted(set(positions)) or usable,
        factor_for_all=factor_for_all,
        searches=searches,
    )
    if not unhidden(user, recording.profile_trials.all()).contains(trial):
        raise PermissionDenied("You are blinded to the machine on this recording.")
    return trial


def execute_trial(job: Job, progress: Progress) -> Callable[[], object]:
    trial, recording = job.profile_trial, job.profile_trial.recording
    signals = present_signals(recording, progress)
    channels = device_channels(signals.keeping(trial.positions))
    models = StudyModel.objects.filter(pk__in=trial.recognisers.values())
    device = Device(
        trial.profile,
        factor_for_all=trial.factor_for_all,
        recognisers=[Recogniser(each.to_engine().weights) for each in models],
    )
    header, watcher = header_for(device, channels, recording.start), Trial(device)
    outputs = watcher.watch(device.run(channels, part_of(progress, 0, 0.5)))
    with tempfile.TemporaryDirectory(dir=settings.HOME.incoming) as scratch:
        with (path := Path(scratch) / "trial.pros").open("wb") as file:
            file.writelines(pros_records(header, outputs))
        report = watcher.report(searches=trial.searches, progress=part_of(progress, 0.5, 1))
        if report["windows"]["no_signal"] == sum(report["windows"].values()):
            raise InputError("These channels have no usable signal: they are flat, or all hum.")
        report |= {
            "channels": [[each.label, voltage_unit(each.unit) or each.unit] for each in channels],
            "duration_s": (header.samples or 0) / header.rate_hz,
            "sent_bytes": path.stat().st_size,
            "warnings": warn_of_units(channels),
        }
        return partial(trial.store, report=report, sha256=keep_original(path))


def file_download(trial: ProfileTrial) -> FileResponse:
    if not trial.sha256:
        raise Http404("The trial has no file yet.")
    recording = trial.recording
    name = f"{trial.owning_study}_{recording.session.subject}_recording{recording.pk}.pros"
    return selectors.file_download(trial, trial.sha256, name)
