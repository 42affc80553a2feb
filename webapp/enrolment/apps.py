from django.apps import AppConfig
from django.db.models.signals import pre_save


class EnrolmentConfig(AppConfig):
    name = "webapp.enrolment"

    def ready(self) -> None:
        from webapp.enrolment import gate

        for label in gate.GUARDS:
            pre_save.connect(gate.guard, sender=label)
