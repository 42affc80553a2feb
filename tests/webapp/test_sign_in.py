"""Two-step sign-in, single sign-on, idle sign-out and resetting a password."""

import json
import re
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

import jwt
import pytest
from allauth.mfa.totp.internal.auth import format_hotp_value, hotp_value
from django.test import Client

from tests.webapp.calls import PASSWORD, patch, post
from tests.webapp.test_accounts import NEW_PASSWORD, bearer, is_signed_in, sign_in
from webapp.accounts import idle
from webapp.accounts.services import password_link, token_issue
from webapp.audit.models import AuditEntry
from webapp.config import environment


def code(secret, step=0):
    return format_hotp_value(hotp_value(secret, int(time.time()) // 30 + step))


@pytest.fixture
def turn_on(lab):
    def call(username):
        client = lab.client(username)
        client.post(client.get("/accounts/two-step/on/").url, {"password": PASSWORD})
        secret = re.search(r'class="secret">(\w+)', client.get("/accounts/two-step/on/").text)[1]
        shown = client.post("/accounts/two-step/on/", {"code": code(secret)})
        codes = re.search(r'class="secret">([\d ]+)', client.get(shown.url).text)[1].split()
        lab.users[username].refresh_from_db()
        return secret, codes

    return call


def test_with_two_steps_no_way_in_takes_the_password_alone(lab, turn_on, client):
    earlier, token = lab.client("scorer"), token_issue(user=lab.users["scorer"], name="T")[1]
    secret, recovery = turn_on("scorer")
    credentials = {"username": "scorer", "password": PASSWORD}

    assert not is_signed_in(earlier)
    assert bearer(token).get("/api/v1/auth/me/").status_code == 401
    assert "Give “code”" in post(client, "/api/v1/auth/token/", **credentials).json()["detail"]
    assert post(client, "/api/v1/auth/token/", **credentials, code=recovery[0]).status_code == 201
    assert post(client, "/api/v1/auth/token/", **credentials, code=recovery[0]).status_code == 401
    client.post(password_link(lab.users["scorer"]), NEW_PASSWORD)
    second_step = sign_in(client, "scorer", NEW_PASSWORD["password"]).url
    client.post(second_step, {"code": "000000"})
    assert not is_signed_in(client)
    client.post(second_step, {"code": code(secret, 1)})
    assert is_signed_in(client)
    assert AuditEntry.objects.filter(reason__contains="code was wrong").count() == 2


def test_a_study_that_requires_two_steps_is_closed_without_them(lab, turn_on, admin):
    url = f"/api/v1/studies/{lab.study.pk}/"
    assert "your own two-step" in patch(admin, url, requires_totp=True).text
    turn_on("admin")
    patch(lab.client("admin"), url, requires_totp=True)
    scorer = lab.client("scorer")

    for refused in (scorer.get(url), scorer.get(lab.subject.get_absolute_url())):
        assert (refused.status_code, "requires two-step" in refused.text) == (403, True)
    assert scorer.get("/api/v1/subjects/").json()["count"] == 0
    assert lab.client("outsider").get(url).status_code == 404
    turn_on("scorer")
    assert lab.client("scorer").get(url).status_code == 200


def test_a_site_admin_resets_a_password_and_a_lost_phone(lab, turn_on, client):
    turn_on("scorer")
    earlier, url = lab.client("scorer"), f"/accounts/people/{lab.users['scorer'].pk}/reset/"

    shown = lab.client("outsider").post(url, {"reason": "Lost phone", "removes_totp": "on"}).text

    assert not is_signed_in(earlier)
    client.post(re.search(r'class="secret">([^<]+)', shown)[1], NEW_PASSWORD)
    assert is_signed_in(client)
    own = f"/accounts/people/{lab.users['outsider'].pk}/"
    assert "needs an administrator" in lab.client("outsider").post(own, {"is_active": "on"}).text


def test_polling_does_not_keep_a_sign_in_alive_and_nothing_does_past_twelve_hours(lab, monkeypatch):
    clock = type("Clock", (), {"time": staticmethod(lambda: minutes * 60)})
    monkeypatch.setattr(idle, "time", clock)
    minutes, idler, worker = 0, lab.client("scorer"), lab.client("admin")
    assert is_signed_in(idler)
    assert is_signed_in(worker)

    for minutes in range(20, 760, 20):
        polled = idler.get("/api/v1/live/").status_code
        assert (polled == 200) == (minutes < 30)
        assert (worker.post("/accounts/activity/").status_code == 200) == (minutes < 720)
    assert AuditEntry.objects.filter(action="signed_out", reason__contains="idle").count() == 2


@pytest.fixture
def provider(settings, monkeypatch):
    """An identity provider on loopback, at which the code is who signs in."""

    class Provider(BaseHTTPRequestHandler):
        def do_GET(self):
            paths = ("authorization_endpoint", "token_endpoint", "userinfo_endpoint", "jwks_uri")
            about = {"issuer": issuer} | {each: f"{issuer}/{each}" for each in paths}
            who = self.headers.get("Authorization", "").removeprefix("Bearer ")
            self.answer(
                {"sub": who, "preferred_username": "admin"} if "userinfo" in self.path else about
            )

        def do_POST(self):
            sent = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())
            assert "code_verifier" in sent
            claims = {
                "iss": issuer,
                "aud": "auricle",
                "sub": sent["code"][0],
                "exp": time.time() + 60,
            }
            self.answer({"access_token": claims["sub"], "id_token": jwt.encode(claims, "k" * 32)})

        def answer(self, body):
            self.send_response(200)
            self.send_header("Content-Type", "application/json")
            self.end_headers()
            self.wfile.write(json.dumps(body).encode())

    with HTTPServer(("127.0.0.1", 0), Provider) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        issuer = f"http://127.0.0.1:{server.server_port}"
        for name, value in {"ISSUER": issuer, "CLIENT_ID": "auricle", "CLIENT_SECRET": "s"}.items():
            monkeypatch.setenv(f"AURICLE_OIDC_{name}", value)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        settings.OIDC = environment.oidc()
        own = settings.SOCIALACCOUNT_PROVIDERS["openid_connect"] | {"APPS": [settings.OIDC]}
        settings.SOCIALACCOUNT_PROVIDERS = {"openid_connect": own}
        yield issuer
        server.shutdown()


def through_provider(client, who, query=""):
    state = parse_qs(urlsplit(client.post(f"/accounts/oidc/sso/login/{query}").url).query)["state"][
        0
    ]
    return client.get("/accounts/oidc/sso/login/callback/", {"code": who, "state": state})


def test_single_sign_on_opens_only_the_account_that_connected_it(lab, provider, turn_on, client):
    assert provider in client.get("/accounts/login/")["Content-Security-Policy"]
    assert "Not connected yet" in through_provider(client, "stranger").text
    assert not is_signed_in(client)
    owner = lab.client("scorer")
    owner.post(through_provider(owner, "u-17", "?process=connect").url, {"password": PASSWORD})

    through_provider(client, "u-17")

    assert client.get("/api/v1/auth/me/").json()["username"] == "scorer"
    turn_on("scorer")
    assert through_provider(Client(), "u-17").url == "/accounts/two-step/code/"
    lab.client("scorer").post("/accounts/oidc/disconnect/")
    assert "Not connected yet" in through_provider(Client(), "u-17").text
