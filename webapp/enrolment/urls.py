from django.urls import path

from webapp.enrolment.views import design, importing, steps

app_name = "enrolment"
urlpatterns = [
    path("studies/<int:pk>/design/", design.design, name="design"),
    *design.sites.urls("sites"),
    *design.groups.urls("groups"),
    *design.visits.urls("planned-visits"),
    *design.criteria.urls("criteria"),
    *design.consent_versions.urls("consent-forms"),
    *steps.consents.urls("consents"),
    path("studies/<int:pk>/subjects/import/", importing.import_subjects, name="import"),
    path("subjects/<int:pk>/screen/", steps.screen, name="screen"),
    path("subjects/<int:pk>/enrol/", steps.enrol, name="enrol"),
    path("subjects/<int:pk>/complete/", steps.complete, name="complete"),
    path("subjects/<int:pk>/withdraw/", steps.withdraw, name="withdraw"),
    path("subjects/<int:pk>/reinstate/", steps.reinstate, name="reinstate"),
    path("subjects/<int:pk>/erase/", steps.erase, name="erase"),
]
