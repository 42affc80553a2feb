"""Pages to add, edit and remove rows whose rules are all in their models."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import ProtectedError
from django.http import HttpResponse
from django.urls import URLPattern, path, reverse

from webapp.accounts.models import SignedInRequest
from webapp.audit.actor import because
from webapp.common.forms import DateInput, ReasonForm, form_page, posted
from webapp.studies.access import Permission, fetch
from webapp.studies.models import InStudy, Session, Study, Subject


class RowForm(forms.ModelForm[Any]):
    """Its instance must know its study. A choice among nothing is left out."""

    only_when_editing: tuple[str, ...] = ()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in list(self.fields.items()):
            if name in self.only_when_editing and self.instance.pk is None:
                del self.fields[name]
            elif isinstance(field, forms.DateField):
                field.widget = DateInput()
            elif isinstance(field.widget, forms.Textarea):
                field.widget.attrs["rows"] = 3
            elif isinstance(field, forms.ModelChoiceField):
                self._narrow(name, field)

    def _narrow(self, name: str, field: Any) -> None:
        model = field.queryset.model
        field.queryset = field.queryset.filter(**{model.study_path: self.instance.owning_study})
        if model is Session:
            field.queryset = field.queryset.filter(subject=self.instance.subject).order_by("-date")
            field.label_from_instance = lambda session: session.title
        if not (field.required or field.queryset.exists()):
            del self.fields[name]


@dataclass(frozen=True)
class RowPages:
    """`home` is where a row is seen. Rows that are not `removable` need a reason to be changed."""

    form_class: type[RowForm]
    parent: type[Study] | type[Subject]
    home: Callable[[Any], str]
    section: str
    permission: Permission
    is_removable: bool = False
    lead: str = ""

    @property
    def model(self) -> Any:
        return self.form_class._meta.model

    def urls(self, plural: str) -> list[URLPattern]:
        name, parents = self.model._meta.model_name, self.parent._meta.verbose_name_plural
        return [
            path(f"{parents}/<int:pk>/{plural}/new/", self.create, name=f"{name}_create"),
            path(f"{plural}/<int:pk>/edit/", self.edit, name=f"{name}_edit"),
            *[path(f"{plural}/<int:pk>/remove/", self.remove, name=f"{name}_remove")]
            * self.is_removable,
        ]

    def create(self, request: SignedInRequest, pk: int) -> HttpResponse:
        parent, access = fetch(request.user, self.parent, pk, self.permission)
        row = self.model(**{str(self.parent._meta.model_name): parent})
        form = self.form_class(posted(request), instance=row, files=request.FILES or None)
        whose = f" for {parent}" if self.parent is Subject else ""
        title = f"New {self.model._meta.verbose_name}{whose}"
        return self._page(request, form, row.store, row, "added", access=access, title=title)

    def edit(self, request: SignedInRequest, pk: int) -> HttpResponse:
        row, access = fetch(request.user, self.model, pk, self.permission)
        remove_name = str(request.resolver_match and request.resolver_match.view_name)[:-4]
        return self._page(
            request,
            self.form_class(posted(request), instance=row, files=request.FILES or None),
            lambda **fields: self._change(request, row, fields),
            row,
            "saved",
            access=access,
            title=f"Edit {self.model._meta.verbose_name}",
            version=row.version(),
            needs_reason=not self.is_removable,
            remove_url=self.is_removable and reverse(f"{remove_name}remove", args=[pk]),
        )

    def remove(self, request: SignedInRequest, pk: int) -> HttpResponse:
        row, access = fetch(request.user, self.model, pk, self.permission)

        def remove(reason: str) -> None:
            try:
                with because(reason):
                    row.delete()
            except ProtectedError as error:
                raise ValidationError("It is in use, so it cannot be removed.") from error

        context = {"title": f"Remove {row}", "action": "Remove", "is_destructive": True}
        form = ReasonForm(posted(request))
        return self._page(request, form, remove, row, "removed", access=access, **context)

    def _change(self, request: SignedInRequest, row: InStudy, fields: dict[str, Any]) -> None:
        if not (self.is_removable or request.POST.get("change_reason", "").strip()):
            raise ValidationError("Say why it is changed.")
        row.store(**fields)

    def _page(
        self,
        request: SignedInRequest,
        form: forms.BaseForm,
        submit: Callable[..., Any],
        row: InStudy,
        done: str,
        **context: Any,
    ) -> HttpResponse:
        home, saved = self.home(row), f"The {self.model._meta.verbose_name} was {done}."
        context |= {"back": home, "section": self.section, "lead": self.lead}
        return form_page(request, form, submit, then=home, saved=saved, **context)
