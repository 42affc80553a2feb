"""A study with final scorings to learn from, and models to choose between."""

from django.core.files.uploadedfile import SimpleUploadedFile

from signal_engine import shipped_model
from tests.recordings import START, trial_file
from tests.webapp.reviewing import event, start, submit
from webapp.analysis.model_registry import model_keep
from webapp.studies.models import Session, Subject

EPISODES = ((20, 12), (70, 9), (110, 14))


def final_scoring(lab, folder, code, episodes=EPISODES):
    """Of a new recording of the subject with this code, who is made if need be."""
    subject = lab.study.subjects.filter(code=code).first() or Subject(study=lab.study).store(
        code=code
    )
    session = Session(subject=subject).store(date=START.date())
    path = trial_file(
        folder / f"{session.pk}.edf", duration_s=150, asleep=episodes, seed=session.pk
    )
    review = start(lab, lab.scored(path, session), "independent", ["scorer"], hides_machine=True)
    return submit(lab, review, "scorer", *(event(*each) for each in episodes))


def kept_model(lab, name="wake-cascade-5s", needed_roles=()):
    fields = {"source": "shipped", "needed_roles": needed_roles, "user": lab.users["admin"]}
    return model_keep(shipped_model(name), study=lab.study, **fields)


def add_model(client, study, weights, card=None, name="theta.onnx"):
    files = {"file": SimpleUploadedFile(name, weights)}
    if card:
        files["card"] = SimpleUploadedFile("card.json", card)
    return client.post("/api/v1/study-models/", {"study": study.pk, **files})
