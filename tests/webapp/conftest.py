import shutil
from dataclasses import dataclass

import pytest
from django.test import Client

from tests.recordings import START, trial_file
from tests.webapp.calls import PASSWORD
from webapp.accounts.services import user_create
from webapp.cli import main
from webapp.config.home import Home
from webapp.imports.intake import Arrival, read_arrival
from webapp.jobs.execution import execute
from webapp.jobs.models import Job, JobStatus
from webapp.recordings.services import recording_confirm
from webapp.studies.models import Membership, Session, StudyRole, Subject
from webapp.studies.services import study_create


@pytest.fixture(autouse=True)
def home(db, settings, tmp_path):
    settings.HOME = Home(tmp_path / "home")
    settings.HOME.prepare()
    settings.FILE_UPLOAD_TEMP_DIR = settings.HOME.incoming
    return settings.HOME


@pytest.fixture(scope="session")
def _edf_template(tmp_path_factory):
    return trial_file(tmp_path_factory.mktemp("edf") / "trial.edf")


@pytest.fixture
def edf(_edf_template, tmp_path):
    """Four simulated minutes from 09:00:00, asleep from 150 s."""
    return shutil.copy(_edf_template, tmp_path / "trial.edf")


@dataclass
class Lab:
    """A study with one person in each role, and an outsider who runs another study."""

    users: dict
    study: object
    other_study: object
    subject: object
    session: object

    def client(self, username):
        client = Client()
        client.force_login(self.users[username])
        return client

    def add(self, username, role):
        self.users[username] = user_create(username=username, password=PASSWORD)
        Membership(study=self.study, user=self.users[username]).store(role=role)
        return self.users[username]

    def person(self, username):
        """A name that is new is a further scorer."""
        return self.users.get(username) or self.add(username, "scorer")

    def upload(self, path, session=None, file_name="trial.edf", **answers):
        user = self.users["coordinator"]
        return read_arrival(
            Arrival(path, file_name, session or self.session, user, answers)
        )().recording

    def confirmed(self, path, session=None):
        recording = self.upload(path, session)
        return recording_confirm(recording, user=self.users["coordinator"])

    def scored(self, path, session=None):
        recording = self.confirmed(path, session)
        self.work()
        return recording

    @staticmethod
    def work():
        """Do what a worker would, here and now."""
        for job in Job.objects.filter(status=JobStatus.QUEUED).order_by("pk"):
            execute(job.pk)


@pytest.fixture
def lab():
    users = {
        name: user_create(username=name, password=PASSWORD, is_site_admin=name == "outsider")
        for name in [*StudyRole.values, "outsider"]
    }
    study = study_create(creator=users["admin"], code="WAKE", title="Wakefulness")
    for role in set(StudyRole.values) - {"admin"}:
        Membership(study=study, user=users[role]).store(
            role=role, can_view_identities=role == "coordinator"
        )
    other_study = study_create(creator=users["outsider"], code="OTHER", title="Elsewhere")
    subject = Subject(study=study).store(code="S-001")
    session = Session(subject=subject).store(date=START.date())
    return Lab(users, study, other_study, subject, session)


@pytest.fixture
def monitored(lab):
    """A seizure monitoring session of the lab's subject."""
    return Session(subject=lab.subject).store(date=START.date(), protocol="seizures")


@pytest.fixture
def coordinator(lab):
    return lab.client("coordinator")


@pytest.fixture
def admin(lab):
    return lab.client("admin")


@pytest.fixture
def run(capsys):
    """The `auricle` program, in this process: gives its status, output and errors."""

    def call(*arguments):
        try:
            status = main([str(each) for each in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return call
