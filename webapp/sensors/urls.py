from django.urls import path

from webapp.sensors import views

app_name = "sensors"
urlpatterns = [
    path("sessions/<int:pk>/sensors/", views.session_page, name="session"),
    path("sessions/<int:pk>/eye-calibration/", views.eye_calibration, name="eye_calibration"),
    path("recordings/<int:pk>/bench/", views.bench, name="bench"),
]
