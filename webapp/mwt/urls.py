from django.urls import path

from webapp.mwt import bedside_views, protocol_views, trend, views

app_name = "mwt"
urlpatterns = [
    path("mwt/sessions/<int:pk>/", views.session_page, name="session"),
    path("mwt/sessions/<int:pk>/report.pdf", views.session_report, name="report"),
    path("mwt/sessions/<int:pk>/bedside/", bedside_views.bedside_page, name="bedside"),
    path("mwt/sessions/<int:pk>/bedside/log/", bedside_views.bedside_act, name="bedside_act"),
    path("mwt/sessions/<int:pk>/day/", bedside_views.day_edit, name="day_edit"),
    path("mwt/sessions/<int:pk>/log/<int:number>/", bedside_views.log_edit, name="log_edit"),
    path("mwt/log/<int:pk>/void/", bedside_views.log_void, name="log_void"),
    path("mwt/notes/<int:pk>/remove/", bedside_views.note_remove, name="note_remove"),
    path("mwt/subjects/<int:pk>/trend/", trend.trend_page, name="trend"),
    path("studies/<int:pk>/mwt/", protocol_views.protocol_page, name="protocol"),
    path("studies/<int:pk>/mwt/edit/", protocol_views.protocol_edit, name="protocol_edit"),
    path("mwt/recordings/<int:pk>/trials/new/", views.trial_add, name="trial_add"),
    path("mwt/trials/<int:pk>/edit/", views.trial_edit, name="trial_edit"),
    path("mwt/trials/<int:pk>/remove/", views.trial_remove, name="trial_remove"),
]
