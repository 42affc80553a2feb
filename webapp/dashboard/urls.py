from django.urls import path

from webapp.dashboard import views

urlpatterns = [
    path("", views.home, name="home"),
    path("studies/<int:pk>/", views.study_overview, name="study"),
]
