from django.urls import path

from webapp.dashboard import views

urlpatterns = [
    path("", views.home, name="home"),
    path("studies/<int:pk>/", views.study_overview, name="study"),
    path("studies/<int:pk>/outcomes/", views.study_outcomes, name="outcomes"),
    path("studies/<int:pk>/calendar/", views.calendar, name="calendar"),
    path("studies/<int:pk>/search/", views.study_search, name="search"),
    path("subjects/<int:pk>/", views.subject_page, name="subject"),
]
