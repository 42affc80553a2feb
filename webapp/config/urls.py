"""Every route. Pages need a sign-in unless they are marked otherwise."""

from django.urls import include, path
from drf_spectacular.views import SpectacularJSONAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import SimpleRouter

from webapp.accounts import api as accounts
from webapp.analysis import api as analysis
from webapp.blood_pressure import api as pressure
from webapp.casebook import api as casebook
from webapp.devices import api as devices
from webapp.devices import bridge_api as bridge
from webapp.enrolment import api as enrolment
from webapp.exports import api as exports
from webapp.imports import api as imports
from webapp.jobs import api as jobs
from webapp.learning import api as learning
from webapp.live import api as live
from webapp.mwt import api as mwt
from webapp.operations import views as operations
from webapp.pros import api as pros
from webapp.reports import api as reports
from webapp.review import api as review
from webapp.seizures import api as seizures
from webapp.studies import api as studies
from webapp.viewer import api as viewer

router = SimpleRouter(use_regex_path=False)
router.register("studies", studies.StudyViewSet, "study")
router.register("memberships", studies.MembershipViewSet, "membership")
router.register("subjects", enrolment.EnrollingSubjectViewSet, "subject")
router.register("sessions", studies.SessionViewSet, "session")
router.register("audit-entries", studies.AuditEntryViewSet, "audit-entry")
router.register("sites", enrolment.SiteViewSet, "site")
router.register("groups", enrolment.GroupViewSet, "group")
router.register("planned-visits", enrolment.PlannedVisitViewSet, "planned-visit")
router.register("criteria", enrolment.CriterionViewSet, "criterion")
router.register("consent-forms", enrolment.ConsentVersionViewSet, "consent-form")
router.register("consents", enrolment.ConsentViewSet, "consent")
router.register("medications", casebook.MedicationViewSet, "medication")
router.register("adverse-events", casebook.AdverseEventViewSet, "adverse-event")
router.register("deviations", casebook.DeviationViewSet, "deviation")
router.register("queries", casebook.QueryViewSet, "query")
router.register("reports", reports.ReportViewSet, "report")
router.register("exports", exports.ExportViewSet, "export")
router.register("recordings", imports.ImportingRecordingViewSet, "recording")
router.register("uploads", imports.UploadViewSet, "upload")
router.register("device-profiles", imports.DeviceProfileViewSet, "device-profile")
router.register("annotation-sets", analysis.AnnotationSetViewSet, "annotation-set")
router.register("jobs", jobs.JobViewSet, "job")
router.register("runs", analysis.RunViewSet, "run")
router.register("labels", analysis.LabelViewSet, "label")
router.register("signals", viewer.SignalViewSet, "signal")
router.register("montages", viewer.MontageViewSet, "montage")
router.register("reviews", review.ReviewViewSet, "review")
router.register("assignments", review.AssignmentViewSet, "assignment")
router.register("agreement", review.AgreementViewSet, "agreement")
router.register("study-models", learning.StudyModelViewSet, "study-model")
router.register("activations", learning.ActivationViewSet, "activation")
router.register("trainings", learning.TrainingViewSet, "training")
router.register("mwt/trials", mwt.TrialViewSet, "trial")
router.register("mwt/protocols", mwt.ProtocolViewSet, "mwt-protocol")
router.register("mwt/log", mwt.LoggedTrialViewSet, "mwt-log")
router.register("mwt/sessions", mwt.MwtSessionViewSet, "mwt-session")
router.register("seizures/diary", seizures.DiaryViewSet, "diary-entry")
router.register("seizures/subjects", seizures.SubjectViewSet, "seizure-subject")
router.register("seizures/sessions", seizures.SessionViewSet, "seizure-session")
router.register("seizures/sets", seizures.SetViewSet, "seizure-set")
router.register("pros/profiles", pros.ProfileViewSet, "pros-profile")
router.register("pros/trials", pros.TrialViewSet, "pros-trial")
router.register("pros/trainings", pros.TrainingViewSet, "pros-training")
router.register("pros/recoveries", pros.RecoveryViewSet, "pros-recovery")
router.register("pressure/cuff-readings", pressure.CuffReadingViewSet, "cuff-reading")
router.register("pressure/symptoms", pressure.SymptomViewSet, "symptom")
router.register("pressure/measurements", pressure.MeasurementViewSet, "measurement")
router.register("pressure/calibrations", pressure.CalibrationViewSet, "calibration")
router.register("pressure/alerts", pressure.AlertViewSet, "pressure-alert")
router.register("pressure/sessions", pressure.SessionViewSet, "pressure-session")
router.register("pressure/studies", pressure.StudyViewSet, "pressure-study")
router.register("pressure/recordings", pressure.RecordingViewSet, "pressure-recording")
router.register("devices", devices.DeviceViewSet, "device")
router.register("device-assignments", devices.DeviceAssignmentViewSet, "device-assignment")
router.register("streams", devices.StreamViewSet, "stream")
router.register("live/alerts", live.LiveAlertViewSet, "live-alert")
router.register("live/sessions", live.LiveSessionViewSet, "live-session")
router.register("live/traces", live.LiveTraceViewSet, "live-trace")

api_patterns = [
    path("auth/token/", accounts.TokenView.as_view(), name="token"),
    path("auth/me/", accounts.MeView.as_view(), name="me"),
    path("analyses/", analysis.AnalysesView.as_view(), name="analyses"),
    path("live/", live.LiveOverviewView.as_view(), name="live"),
    path("bridge/pair/", bridge.PairingView.as_view(), name="bridge-pair"),
    path("bridge/deliveries/", bridge.DeliveryView.as_view(), name="bridge-delivery"),
    path("bridge/files/", bridge.FileOfferView.as_view(), name="bridge-file"),
    path("bridge/files/<int:pk>/", bridge.FilePartView.as_view(), name="bridge-part"),
    *router.urls,
]

urlpatterns = [
    path("healthz", operations.health, name="health"),
    path("readyz", operations.readiness, name="readiness"),
    path("metrics", operations.metrics, name="metrics"),
    path("api/v1/", include((api_patterns, "api"))),
    path("api/schema/", SpectacularJSONAPIView.as_view(), name="schema"),
    path("api/docs/", SpectacularSwaggerSplitView.as_view(), name="api_docs"),
    path("", include("webapp.accounts.urls")),
    path("", include("webapp.dashboard.urls")),
    path("", include("webapp.studies.urls")),
    path("", include("webapp.enrolment.urls")),
    path("", include("webapp.casebook.urls")),
    path("", include("webapp.reports.urls")),
    path("", include("webapp.exports.urls")),
    path("", include("webapp.jobs.urls")),
    path("", include("webapp.recordings.urls")),
    path("", include("webapp.analysis.urls")),
    path("", include("webapp.imports.urls")),
    path("", include("webapp.viewer.urls")),
    path("", include("webapp.review.urls")),
    path("", include("webapp.mwt.urls")),
    path("", include("webapp.learning.urls")),
    path("", include("webapp.seizures.urls")),
    path("", include("webapp.pros.urls")),
    path("", include("webapp.blood_pressure.urls")),
    path("", include("webapp.sensors.urls")),
    path("", include("webapp.devices.urls")),
    path("", include("webapp.live.urls")),
]
handler500 = operations.server_error
