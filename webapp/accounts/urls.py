from allauth.account import views as allauth
from django.urls import path

from webapp.accounts import views

urlpatterns = [
    path("accounts/login/", allauth.login, name="account_login"),
    path("accounts/logout/", allauth.logout, name="account_logout"),
    path("accounts/inactive/", allauth.account_inactive, name="account_inactive"),
    path("accounts/password/", allauth.password_change, name="account_change_password"),
    path("accounts/password/<int:pk>/<token>/", views.choose_password, name="choose_password"),
    path("accounts/set-up/<token>/", views.set_up, name="set_up"),
    path("accounts/me/", views.account, name="account"),
    path("accounts/tokens/<int:pk>/revoke/", views.token_revoke, name="token_revoke"),
    path("accounts/audit/", views.site_trail, name="site_trail"),
]
