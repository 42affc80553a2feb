from django.urls import path

from webapp.casebook import views

app_name = "casebook"
urlpatterns = [
    path("studies/<int:pk>/casebook/", views.casebook, name="list"),
    *views.medications.urls("medications"),
    *views.adverse_events.urls("adverse-events"),
    *views.deviations.urls("deviations"),
    path("subjects/<int:pk>/queries/new/", views.query_create, name="query_create"),
    path("queries/<int:pk>/", views.query_page, name="query"),
]
