from allauth.account import views as allauth
from allauth.mfa.base import views as mfa
from allauth.mfa.recovery_codes import views as recovery
from allauth.mfa.totp import views as totp
from allauth.socialaccount.providers.openid_connect import views as openid_connect
from allauth.socialaccount.views import login_cancelled
from django.urls import path
from django.views.generic import RedirectView

from webapp.accounts import idle, people, views

urlpatterns = [
    path("accounts/login/", allauth.login, name="account_login"),
    path("accounts/logout/", allauth.logout, name="account_logout"),
    path("accounts/inactive/", allauth.account_inactive, name="account_inactive"),
    path("accounts/activity/", idle.activity, name="activity"),
    path("accounts/confirm/", allauth.reauthenticate, name="account_reauthenticate"),
    path("accounts/password/", allauth.password_change, name="account_change_password"),
    path("accounts/password/<int:pk>/<token>/", views.choose_password, name="choose_password"),
    path("accounts/set-up/<token>/", views.set_up, name="set_up"),
    path("accounts/me/", views.account, name="account"),
    path("accounts/me/name/", views.name_edit, name="name_edit"),
    path("accounts/tokens/<int:pk>/revoke/", views.token_revoke, name="token_revoke"),
    path("accounts/two-step/", RedirectView.as_view(pattern_name="account"), name="mfa_index"),
    path("accounts/two-step/code/", mfa.authenticate, name="mfa_authenticate"),
    path("accounts/two-step/confirm/", mfa.reauthenticate, name="mfa_reauthenticate"),
    path("accounts/two-step/on/", totp.activate_totp, name="mfa_activate_totp"),
    path("accounts/two-step/off/", totp.deactivate_totp, name="mfa_deactivate_totp"),
    path("accounts/two-step/codes/", recovery.view_recovery_codes, name="mfa_view_recovery_codes"),
    path("accounts/oidc/cancelled/", login_cancelled, name="socialaccount_login_cancelled"),
    path("accounts/oidc/disconnect/", views.provider_disconnect, name="provider_disconnect"),
    path("accounts/oidc/<provider_id>/login/", views.provider_login, name="openid_connect_login"),
    path(
        "accounts/oidc/<provider_id>/login/callback/",
        openid_connect.callback,
        name="openid_connect_callback",
    ),
    path("accounts/people/", people.people, name="people"),
    path("accounts/people/<int:pk>/", people.person_edit, name="person_edit"),
    path("accounts/people/<int:pk>/reset/", people.person_reset, name="person_reset"),
    path("accounts/audit/", people.site_trail, name="site_trail"),
]
