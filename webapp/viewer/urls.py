from django.urls import path

from webapp.viewer import views

app_name = "viewer"
urlpatterns = [path("recordings/<int:pk>/viewer/", views.viewer, name="page")]
