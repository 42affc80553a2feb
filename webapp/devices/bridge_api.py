"""The routes that a device's token opens. It opens no other, and no person's token opens these."""

import time
from contextlib import suppress
from typing import Any, cast

from django.contrib.auth.models import AnonymousUser
from django.shortcuts import get_object_or_404
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import AllowAny, BasePermission
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer
from rest_framework.views import APIView

from webapp.audit.actor import because
from webapp.devices import bridge_serializers as serializers
from webapp.devices import files
from webapp.devices.models import Device
from webapp.devices.pairing import device_pair, find_device
from webapp.devices.receiving import delivery_receive
from webapp.imports.models import Upload
from webapp.imports.uploads import WrongOffsetError, upload_append


class DeviceAuthentication(TokenAuthentication):
    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[AnonymousUser, Device]:
        if device := find_device(key):
            return AnonymousUser(), device
        raise AuthenticationFailed("The device's token was revoked, or replaced by a new pairing.")


class DeviceScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = DeviceAuthentication
    name = "device_token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class IsDevice(BasePermission):
    def has_permission(self, request: Request, view: APIView) -> bool:
        return isinstance(request.auth, Device)


def _validated(serializer_class: type[Serializer[Any]], data: Any) -> Any:
    serializer = serializer_class(data=data)
    serializer.is_valid(raise_exception=True)
    return serializer.validated_data


def _answer(**fields: object) -> Response:
    return Response({**fields, "now": time.time()})


class PairingView(APIView):
    authentication_classes = []
    permission_classes = [AllowAny]

    @extend_schema(
        request=serializers.PairingRequestSerializer,
        responses=serializers.PairedSerializer,
        auth=[],
    )
    def post(self, request: Request) -> Response:
        """Exchange a one-time code for the device's token, which ends any earlier one."""
        device, token = device_pair(
            **_validated(serializers.PairingRequestSerializer, request.data)
        )
        return _answer(token=token, device=device.name, device_key=device.key)


class DeviceView(APIView):
    authentication_classes = [DeviceAuthentication]
    permission_classes = [IsDevice]

    @property
    def device(self) -> Device:
        return cast(Device, self.request.auth)

    def file_state(self, upload: Upload | None) -> Response:
        return _answer(
            state=files.state_of(upload),
            upload=upload and upload.pk,
            received_bytes=upload.received_bytes if upload else 0,
        )


class DeliveryView(DeviceView):
    @extend_schema(
        request=serializers.DeliverySerializer, responses=serializers.DeliveredSerializer
    )
    def post(self, request: Request) -> Response:
        """Store chunks of frames, end a take, or only say how the bridge is."""
        fields = _validated(serializers.DeliverySerializer, request.data)
        received = delivery_receive(self.device, **fields)
        placements = received.placements
        return _answer(
            stored=received.stored,
            is_closed=received.is_closed,
            assigned=[
                (x.began_at.timestamp(), x.ended_at and x.ended_at.timestamp()) for x in placements
            ],
            session=next((str(x.session) for x in placements if x.ended_at is None), ""),
        )


class FileOfferView(DeviceView):
    @extend_schema(
        request=serializers.FileOfferSerializer, responses=serializers.FileStateSerializer
    )
    def post(self, request: Request) -> Response:
        """Begin a file, or learn how much of it has arrived."""
        fields = _validated(serializers.FileOfferSerializer, request.data)
        return self.file_state(files.file_offer(self.device, **fields))


class FilePartView(DeviceView):
    @extend_schema(
        parameters=[serializers.PartSerializer],
        request={"application/octet-stream": OpenApiTypes.BINARY},
        responses=serializers.FileStateSerializer,
    )
    def patch(self, request: Request, pk: int) -> Response:
        """Add a part. One that does not start where the file ends is passed over."""
        upload = get_object_or_404(files.own_uploads(self.device), pk=pk)
        offset = _validated(serializers.PartSerializer, request.query_params)["offset"]
        length = request.headers.get("Content-Length", "")
        with suppress(WrongOffsetError), because(f"Sent by {self.device}."):
            upload_append(
                upload,
                offset_bytes=offset,
                length_bytes=int(length) if length.isdecimal() else 0,
                body=request._request,
            )
        return self.file_state(upload)
