from django.urls import path

from webapp.blood_pressure.views import (
    calibrations,
    entries,
    imports,
    measurements,
    placement,
    sessions,
    study,
)

app_name = "pressure"
urlpatterns = [
    path("sessions/<int:pk>/pressure/", sessions.session_page, name="session"),
    path("sessions/<int:pk>/pressure/bedside/", sessions.bedside, name="bedside"),
    path("sessions/<int:pk>/pressure/start/", sessions.start, name="start"),
    path("sessions/<int:pk>/pressure/plan/", sessions.plan_edit, name="plan_edit"),
    path("sessions/<int:pk>/pressure/readings.csv", sessions.readings_csv, name="readings_csv"),
    path("sessions/<int:pk>/pressure/alerts/", entries.acknowledge, name="acknowledge"),
    path("sessions/<int:pk>/pressure/import/", imports.import_table, name="import"),
    path("cuff-imports/<int:pk>/withdraw/", imports.withdraw, name="import_withdraw"),
    path("cuff-imports/<int:pk>/original/", imports.original, name="import_original"),
    path("cuff-readings/<int:pk>/edit/", entries.cuff_edit, name="cuff_edit"),
    path("symptoms/<int:pk>/edit/", entries.symptom_edit, name="symptom_edit"),
    path("measurements/<int:pk>/", measurements.measurement, name="measurement"),
    path("subjects/<int:pk>/pressure/", study.subject_page, name="subject"),
    path("studies/<int:pk>/pressure/", study.overview, name="overview"),
    path("studies/<int:pk>/pressure/rules/", study.rules_edit, name="rules_edit"),
    path("studies/<int:pk>/pressure/validation/", study.validation_page, name="validation"),
    path(
        "studies/<int:pk>/pressure/calibrations/new/",
        calibrations.create,
        name="calibration_create",
    ),
    path("calibrations/<int:pk>/", calibrations.detail, name="calibration"),
    path("calibrations/<int:pk>/withdraw/", calibrations.withdraw, name="calibration_withdraw"),
    path("studies/<int:pk>/pressure/placement/", placement.study_page, name="placement"),
    path("sessions/<int:pk>/placement/", placement.session_page, name="placement_session"),
    path("recordings/<int:pk>/places/", placement.places_edit, name="places_edit"),
]
