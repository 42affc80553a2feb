"""A query goes from whoever monitors to whoever collects, and back."""

from django.core.exceptions import ValidationError

from webapp.audit.trail import write_transaction
from webapp.casebook.models import Query, Reply
from webapp.studies.access import Access, Permission


@write_transaction()
def query_reply(query: Query, access: Access, *, status: str, text: str = "") -> Query:
    is_answer = status == Query.Status.ANSWERED
    access.require(Permission.COLLECT if is_answer else Permission.QUERY)
    query.refresh_from_db()
    if query.status == Query.Status.CLOSED and status != Query.Status.OPEN:
        raise ValidationError("This query is closed.")
    if not text and status != Query.Status.CLOSED:
        raise ValidationError({"text": "Write the answer, or what is still open."})
    Reply(query=query, author=access.membership.user).store(text=text, status=status)
    return query.store(status=status)
