from django.urls import path

from webapp.recordings import views

app_name = "recordings"
urlpatterns = [
    path("studies/<int:pk>/recordings/", views.recording_list, name="list"),
    path("sessions/<int:pk>/upload/", views.upload, name="upload"),
    path("recordings/<int:pk>/channels/", views.confirm, name="confirm"),
    path("recordings/<int:pk>/set-aside/", views.set_aside, name="set_aside"),
    path("recordings/<int:pk>/original/", views.original, name="original"),
]
