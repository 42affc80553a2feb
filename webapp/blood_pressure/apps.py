from django.apps import AppConfig
from django.db.models.signals import post_save


class BloodPressureConfig(AppConfig):
    name = "webapp.blood_pressure"

    def ready(self) -> None:
        from webapp.blood_pressure import hooks

        post_save.connect(hooks.session_changed, sender="studies.Session")
        post_save.connect(hooks.study_changed, sender="studies.Study")
