from django.urls import path

from webapp.imports import views

app_name = "imports"
urlpatterns = [
    path("sessions/<int:pk>/upload/", views.upload, name="upload"),
    path("recordings/<int:pk>/attach/", views.upload_scoring, name="upload_scoring"),
    path("uploads/<int:pk>/", views.upload_state, name="upload_state"),
    path("uploads/<int:pk>/discard/", views.upload_discard, name="upload_discard"),
    path("recordings/<int:pk>/channels/", views.confirm, name="confirm"),
    path("studies/<int:pk>/device-profiles/", views.profile_list, name="profiles"),
    path("device-profiles/<int:pk>/forget/", views.profile_forget, name="profile_forget"),
]
