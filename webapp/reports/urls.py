from django.urls import path

from webapp.reports import views

app_name = "reports"
urlpatterns = [
    path("studies/<int:pk>/reports/", views.report_list, name="list"),
    path("studies/<int:pk>/reports/validation/", views.start_for_device, name="start_for_device"),
    path("sessions/<int:pk>/reports/", views.start_for_session, name="start_for_session"),
    path("reports/<int:pk>/", views.report_page, name="report"),
    path("reports/<int:pk>/<slug:copy>.pdf", views.report_pdf, name="pdf"),
    path("reports/<int:pk>/interpretation/", views.interpret, name="interpret"),
    path("reports/<int:pk>/sign/", views.sign, name="sign"),
    path("reports/<int:pk>/amend/", views.amend, name="amend"),
    path("reports/<int:pk>/discard/", views.discard, name="discard"),
]
