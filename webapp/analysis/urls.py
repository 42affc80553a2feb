from django.urls import path

from webapp.analysis import annotation_views, label_views, views

app_name = "analysis"
urlpatterns = [
    path("recordings/<int:pk>/", views.recording_page, name="recording"),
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
    path("annotations/<int:pk>/events.csv", annotation_views.annotations_csv, name="events_csv"),
    path("studies/<int:pk>/labels/", label_views.label_list, name="labels"),
    path("studies/<int:pk>/labels/new/", label_views.label_create, name="label_create"),
    path("labels/<int:pk>/edit/", label_views.label_edit, name="label_edit"),
    path("models/", views.shipped_models, name="models"),
]
