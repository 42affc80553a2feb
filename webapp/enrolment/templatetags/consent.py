from django import template

from webapp.enrolment.gate import collection_bar
from webapp.studies.models import Session

register = template.Library()


@register.filter
def bar_to_collecting(session: Session) -> str:
    return collection_bar(session.subject, min(session.date, session.owning_study.today()))
