"""The API's side of `access`: base classes that cannot reach another study's rows."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from django.db.models import QuerySet
from django.http import Http404
from django.utils.text import capfirst
from django_filters import FilterSet
from rest_framework import mixins, serializers, viewsets
from rest_framework.response import Response

from webapp.accounts.api import signed_in_user
from webapp.accounts.models import User
from webapp.common.api import IdFilter
from webapp.studies.access import Permission, access_to, refuse_if_locked, visible
from webapp.studies.models import InStudy


class VisibleRelatedField(serializers.PrimaryKeyRelatedField[Any]):
    """Another study's row is refused in the same words as one that does not exist."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(pk_field=serializers.IntegerField(), **kwargs)

    def get_queryset(self) -> QuerySet[Any]:
        model: Any = super().get_queryset().model  # type: ignore[union-attr]
        return visible(signed_in_user(self.context["request"]), model)


class ScopedSerializer(serializers.ModelSerializer[Any]):
    """Leaves rules to the models and services. `fixed_fields` can be set only on creation."""

    serializer_related_field = VisibleRelatedField
    fixed_fields: ClassVar[tuple[str, ...]] = ()

    def get_validators(self) -> list[Any]:
        return []

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        for name in self.fixed_fields:
            if self.instance and name in attrs and attrs[name] != getattr(self.instance, name):
                raise serializers.ValidationError({name: "This cannot be changed."})
        return attrs

    def create(self, validated_data: dict[str, Any]) -> Any:
        model: Any = self.Meta.model
        return model().store(**validated_data)

    def update(self, instance: InStudy, validated_data: dict[str, Any]) -> Any:
        return instance.store(**validated_data)


class ScopedViewSet(viewsets.GenericViewSet[Any]):
    """Reading needs membership. Writing needs `write_permission` in the row's study.

    A new row's study is that of its `parent_field`.
    """

    model: ClassVar[type[InStudy]]
    write_permission: ClassVar[Permission] = Permission.MANAGE
    parent_field: ClassVar[str] = ""
    id_filters: ClassVar[Mapping[str, str]] = {}

    http_method_names = ["get", "head", "post", "patch", "delete"]
    lookup_value_converter = "int"

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        filters = {name: IdFilter(field_name=path) for name, path in cls.id_filters.items()}
        cls.filterset_class = type(f"{cls.__name__}Filters", (FilterSet,), filters)  # type: ignore[attr-defined]

    @property
    def user(self) -> User:
        return signed_in_user(self.request)

    def get_queryset(self) -> QuerySet[Any]:
        if getattr(self, "swagger_fake_view", False):
            return self.model._default_manager.none()
        return visible(self.user, self.model).order_by("pk")

    def get_object(self, *permissions: Permission) -> Any:
        try:
            row = super().get_object()
        except Http404:
            refuse_if_locked(self.user, self.model, self.kwargs["pk"])
            raise
        if self.request.method not in ("GET", "HEAD"):
            permissions = (self.write_permission, *permissions)
        access_to(self.user, row, *permissions)
        return row

    def validated(self, serializer_class: type[serializers.Serializer[Any]], data: Any) -> Any:
        serializer = serializer_class(data=data, context=self.get_serializer_context())
        serializer.is_valid(raise_exception=True)
        return serializer.validated_data

    def validated_new_row(self, serializer_class: type[serializers.Serializer[Any]]) -> Any:
        fields = self.validated(serializer_class, self.request.data)
        access_to(self.user, fields[self.parent_field], self.write_permission)
        return fields

    def perform_create(self, serializer: serializers.BaseSerializer[Any]) -> None:
        access_to(self.user, serializer.validated_data[self.parent_field], self.write_permission)
        serializer.save()

    def respond(self, row: InStudy, status: int = 200) -> Response:
        return Response(self.get_serializer(row).data, status=status)


class ReadableViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ScopedViewSet):
    pass


class EditableViewSet(ReadableViewSet, mixins.CreateModelMixin, mixins.UpdateModelMixin):
    pass


def plain_viewset(
    model: type[InStudy], fields: Sequence[str], permission: Permission = Permission.MANAGE
) -> type[EditableViewSet]:
    """For rows whose rules are all in their model. The first of `fields` is the parent."""
    name, parent = model.__name__, fields[0]
    meta = type("Meta", (), {"model": model, "fields": ["id", *fields]})
    serializer = type(
        f"{name}Serializer", (ScopedSerializer,), {"Meta": meta, "fixed_fields": (parent,)}
    )
    attributes = {
        "__doc__": f"{capfirst(model._meta.verbose_name_plural)}, by {parent}.",
        "model": model,
        "serializer_class": serializer,
        "write_permission": permission,
        "parent_field": parent,
        "id_filters": {parent: parent, "study": model.study_path},
    }
    return type(f"{name}ViewSet", (EditableViewSet,), attributes)
