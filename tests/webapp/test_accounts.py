import re
from datetime import timedelta

from django.test import Client
from django.urls import reverse
from django.utils import timezone

from tests.webapp.calls import PASSWORD, post
from webapp.accounts.models import ApiToken, User
from webapp.accounts.services import password_link, set_up_link
from webapp.audit.models import AuditEntry

NEW_PASSWORD = {"password": "seven green lanterns", "repeated": "seven green lanterns"}


def sign_in(client, username, password):
    return client.post(reverse("account_login"), {"login": username, "password": password})


def is_signed_in(client):
    return client.get("/").status_code == 200


def bearer(secret):
    return Client(headers={"Authorization": f"Bearer {secret}"})


def test_set_up_link_makes_one_site_admin_and_then_dies(client):
    link = set_up_link()
    client.post(link, {"username": "First", **NEW_PASSWORD})

    assert is_signed_in(client)
    assert Client().post(link, {"username": "second", **NEW_PASSWORD}).status_code == 404
    assert list(User.objects.values_list("username", "is_site_admin")) == [("first", True)]


def test_set_up_needs_the_printed_link_and_a_good_password(client):
    guessed = client.post(reverse("set_up", args=["guess"]), {"username": "a", **NEW_PASSWORD})
    weak = client.post(set_up_link(), {"username": "a", "password": "short", "repeated": "short"})

    assert guessed.status_code == 404
    assert "too short" in weak.text
    assert not User.objects.exists()


def test_sign_in_and_out_are_in_the_trail(lab, client):
    sign_in(client, "scorer", "wrong")
    sign_in(client, "my-password-in-the-wrong-box", "wrong")
    assert not is_signed_in(client)
    sign_in(client, "Scorer", PASSWORD)
    assert is_signed_in(client)
    client.post(reverse("account_logout"))

    assert not is_signed_in(client)
    entries = AuditEntry.objects.filter(action__startswith="sign").order_by("pk")
    assert [(each.action, each.object_label) for each in entries] == [
        ("sign_in_failed", "scorer"),
        ("signed_in", "scorer"),
        ("signed_out", "scorer"),
    ]


def test_repeated_failures_lock_both_ways_in(lab, client):
    for _ in range(5):
        assert (
            post(client, "/api/v1/auth/token/", username="scorer", password="x").status_code == 401
        )

    assert (
        post(client, "/api/v1/auth/token/", username="scorer", password=PASSWORD).status_code == 429
    )
    assert "Too many failed" in sign_in(client, "scorer", PASSWORD).text


def test_token_signs_in_until_it_is_revoked_and_is_never_stored(lab, client):
    secret = post(client, "/api/v1/auth/token/", username="scorer", password=PASSWORD).json()[
        "token"
    ]

    assert bearer(secret).get("/api/v1/auth/me/").json()["username"] == "scorer"
    assert secret not in str([*ApiToken.objects.values(), *AuditEntry.objects.values()])
    assert AuditEntry.objects.latest("pk").actor_name == "scorer"
    assert bearer(secret).delete("/api/v1/auth/token/").status_code == 204
    assert bearer(secret).get("/api/v1/auth/me/").status_code == 401


def test_token_from_the_account_page_is_shown_once_and_expires(coordinator):
    shown = coordinator.post(reverse("account"), {"name": "Export"}).text
    secret = re.search(r'class="secret">([^<]+)', shown)[1]

    assert bearer(secret).get("/api/v1/auth/me/").status_code == 200
    assert secret not in coordinator.get(reverse("account")).text
    ApiToken.objects.get().store(expires_at=timezone.now() - timedelta(seconds=1))
    assert bearer(secret).get("/api/v1/auth/me/").status_code == 401


def test_closed_account_gets_in_nowhere(lab, client):
    secret = post(client, "/api/v1/auth/token/", username="scorer", password=PASSWORD).json()[
        "token"
    ]
    lab.users["scorer"].store(is_active=False)

    assert bearer(secret).get("/api/v1/auth/me/").status_code == 401
    assert (
        post(client, "/api/v1/auth/token/", username="scorer", password=PASSWORD).status_code == 401
    )
    assert "closed" in client.get(sign_in(client, "scorer", PASSWORD).url).text
    assert not is_signed_in(client)


def test_password_link_works_once(lab, client):
    link = password_link(lab.users["scorer"])
    client.post(link, NEW_PASSWORD)

    assert is_signed_in(client)
    assert User.objects.get(username="scorer").check_password(NEW_PASSWORD["password"])
    assert Client().get(link).status_code == 404


def test_changing_the_password_ends_tokens_and_is_in_the_trail_without_its_hash(coordinator):
    coordinator.post(reverse("account"), {"name": "Export"})
    new = NEW_PASSWORD["password"]
    fields = {"oldpassword": PASSWORD, "password1": new, "password2": new}
    assert coordinator.post(reverse("account_change_password"), fields).url == reverse("account")
    assert AuditEntry.objects.latest("pk").changes == {"password": ["(withheld)", "(withheld)"]}
    assert not ApiToken.objects.exists()
    assert is_signed_in(coordinator)


def test_a_form_from_another_site_changes_nothing(lab):
    client = Client(enforce_csrf_checks=True)
    client.force_login(lab.users["admin"])

    page = client.post(reverse("studies:subject_create", args=[lab.study.pk]), {"code": "X"})
    api = post(client, "/api/v1/subjects/", study=lab.study.pk, code="X")

    assert (page.status_code, api.status_code) == (403, 403)
    assert lab.study.subjects.count() == 1


def test_polling_after_the_sign_in_expired_reloads_the_page(client):
    response = client.get(reverse("jobs:status", args=[1]), headers={"HX-Request": "true"})
    assert response["HX-Refresh"] == "true"
