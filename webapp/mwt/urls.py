from django.urls import path

from webapp.mwt import views

app_name = "mwt"
urlpatterns = [
    path("mwt/sessions/<int:pk>/", views.session_page, name="session"),
    path("mwt/sessions/<int:pk>/report.pdf", views.session_report, name="report"),
    path("mwt/recordings/<int:pk>/trials/new/", views.trial_add, name="trial_add"),
    path("mwt/trials/<int:pk>/edit/", views.trial_edit, name="trial_edit"),
    path("mwt/trials/<int:pk>/remove/", views.trial_remove, name="trial_remove"),
]
