from django.urls import path

from webapp.seizures.views import diary, results, triage

app_name = "seizures"
urlpatterns = [
    path("sessions/<int:pk>/seizures/", results.session_page, name="session"),
    path("subjects/<int:pk>/seizures/", results.subject_page, name="subject"),
    path("annotations/<int:pk>/szcore.tsv", results.szcore, name="szcore"),
    path("subjects/<int:pk>/diary/new/", diary.create, name="diary_create"),
    path("diary/<int:pk>/edit/", diary.edit, name="diary_edit"),
    path("diary/<int:pk>/remove/", diary.remove, name="diary_remove"),
    path("recordings/<int:pk>/triage/", triage.start, name="triage_start"),
    path("assignments/<int:pk>/triage/", triage.triage, name="triage"),
]
