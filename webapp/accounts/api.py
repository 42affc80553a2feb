from typing import Any

from allauth.account.adapter import get_adapter
from django.core.exceptions import ValidationError
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers
from rest_framework.permissions import AllowAny, IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from webapp.accounts.authentication import BearerTokenAuthentication
from webapp.accounts.models import ApiToken, User
from webapp.accounts.second_factor import require_code
from webapp.accounts.services import token_issue


class CredentialsSerializer(serializers.Serializer[Any]):
    username = serializers.CharField(max_length=150)
    password = serializers.CharField(trim_whitespace=False)
    name = serializers.CharField(max_length=80, default="API sign-in", help_text="Names the token.")
    code = serializers.CharField(max_length=40, default="", help_text="With two-step sign-in.")


class IssuedTokenSerializer(serializers.Serializer[Any]):
    token = serializers.CharField()
    expires_at = serializers.DateTimeField()


class UserSerializer(serializers.ModelSerializer[User]):
    class Meta:
        model = User
        fields = ["id", "username", "full_name", "is_site_admin"]


class TokenView(APIView):
    authentication_classes = [BearerTokenAuthentication]

    def get_permissions(self) -> list[Any]:
        return [AllowAny() if self.request.method == "POST" else IsAuthenticated()]

    @extend_schema(request=CredentialsSerializer, responses={201: IssuedTokenSerializer}, auth=[])
    def post(self, request: Request) -> Response:
        """Exchange a username and password for a token. Failures count towards the lock-out."""
        credentials = CredentialsSerializer(data=request.data)
        credentials.is_valid(raise_exception=True)
        name, code = (credentials.validated_data.pop(each) for each in ("name", "code"))
        try:
            user = get_adapter().authenticate(request._request, **credentials.validated_data)
        except ValidationError as locked_out:
            raise exceptions.Throttled(detail=locked_out.messages[0]) from locked_out
        if user is None or not user.is_active:
            raise exceptions.AuthenticationFailed("The username or password is not correct.")
        try:
            require_code(user, code)
        except ValidationError as refusal:
            raise exceptions.AuthenticationFailed(refusal.messages[0]) from refusal
        request.user = user  # so that the audit entry names them
        token, secret = token_issue(user=user, name=name)
        issued = IssuedTokenSerializer({"token": secret, "expires_at": token.expires_at})
        return Response(issued.data, status=201)

    @extend_schema(request=None, responses={204: None})
    def delete(self, request: Request) -> Response:
        """Revoke the token that this request carries."""
        if isinstance(request.auth, ApiToken):
            request.auth.delete()
        return Response(status=204)


class MeView(APIView):
    @extend_schema(responses=UserSerializer)
    def get(self, request: Request) -> Response:
        """Who you are signed in as."""
        return Response(UserSerializer(signed_in_user(request)).data)


def signed_in_user(request: Request) -> User:
    if not isinstance(request.user, User):
        raise exceptions.NotAuthenticated
    return request.user
