from django.urls import path

from webapp.studies.views import sessions, studies, subjects, team

app_name = "studies"
urlpatterns = [
    path("studies/", studies.study_list, name="list"),
    path("studies/new/", studies.study_create, name="create"),
    path("studies/<int:pk>/settings/", studies.study_edit, name="edit"),
    path("studies/<int:pk>/audit/", studies.study_trail, name="trail"),
    path("studies/<int:pk>/audit.csv", studies.study_trail_csv, name="trail_csv"),
    path("studies/<int:pk>/team/", team.team, name="team"),
    path("studies/<int:pk>/team/add/", team.member_add, name="member_add"),
    path("members/<int:pk>/edit/", team.member_edit, name="member_edit"),
    path("members/<int:pk>/link/", team.member_link, name="member_link"),
    path("members/<int:pk>/remove/", team.member_remove, name="member_remove"),
    path("studies/<int:pk>/subjects/", subjects.subject_list, name="subjects"),
    path("studies/<int:pk>/subjects/new/", subjects.subject_create, name="subject_create"),
    path("subjects/<int:pk>/edit/", subjects.subject_edit, name="subject_edit"),
    path("subjects/<int:pk>/identity/", subjects.identity_page, name="identity"),
    path("subjects/<int:pk>/identity/edit/", subjects.identity_edit, name="identity_edit"),
    path("studies/<int:pk>/sessions/", sessions.session_list, name="sessions"),
    path("subjects/<int:pk>/sessions/new/", sessions.session_create, name="session_create"),
    path("sessions/<int:pk>/edit/", sessions.session_edit, name="session_edit"),
]
