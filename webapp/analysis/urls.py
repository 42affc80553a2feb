from django.urls import path

from webapp.analysis import annotation_views, viewer, views

app_name = "analysis"
urlpatterns = [
    path("recordings/<int:pk>/", views.recording_page, name="recording"),
    path("recordings/<int:pk>/viewer/", viewer.viewer, name="viewer"),
    path("recordings/<int:pk>/analyse/<slug:kind>/", views.run_start, name="run_start"),
    path("runs/<int:pk>/", views.run_page, name="run"),
    path("runs/<int:pk>/model/", views.run_model, name="run_model"),
    path("annotations/<int:pk>/", annotation_views.annotations_page, name="annotations"),
    path(
        "annotations/<int:pk>/clear/", annotation_views.annotations_clear, name="annotations_clear"
    ),
    path(
        "annotations/<int:pk>/withdraw/",
        annotation_views.annotations_withdraw,
        name="annotations_withdraw",
    ),
    path("models/", views.shipped_models, name="models"),
]
