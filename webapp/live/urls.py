from django.urls import path

from webapp.live import views

app_name = "live"
urlpatterns = [
    path("live/", views.overview, name="overview"),
    path("sessions/<int:pk>/live/", views.session_page, name="session"),
]
