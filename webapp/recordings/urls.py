from django.urls import path

from webapp.recordings import views

app_name = "recordings"
urlpatterns = [
    path("studies/<int:pk>/recordings/", views.recording_list, name="list"),
    path("recordings/<int:pk>/move/", views.move, name="move"),
    path("recordings/<int:pk>/set-aside/", views.set_aside, name="set_aside"),
    path("recordings/<int:pk>/recover/", views.recover, name="recover"),
    path("recordings/<int:pk>/original/", views.original, name="original"),
]
