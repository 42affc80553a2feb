"""The one settings module. Installations differ by environment variables alone."""

import os
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

import django_stubs_ext

from webapp.config import environment
from webapp.config.home import Home

django_stubs_ext.monkeypatch()

HOME = Home.from_environment()
HOME.prepare()
VERSION = version("auricle")
FRONTEND_FOLDER = Path(str(files("frontend")))
FONT_FOLDER = Path(str(files("font_source_sans_pro"))) / "files"

DEBUG = environment.flag("AURICLE_DEBUG")
BUCKET = environment.bucket()
SECRET_KEY = environment.secret_key(HOME, BUCKET)
DATABASES = {"default": environment.database(HOME)}
BROKER = environment.broker(HOME)
WORKER_LOST_S = environment.whole_number("AURICLE_WORKER_LOST_S", 30, range(6, 3601))
METRICS_TOKEN = os.environ.get("AURICLE_METRICS_TOKEN", "")
ALLAUTH_TRUSTED_PROXY_COUNT = environment.whole_number("AURICLE_PROXY_COUNT", 0, range(10))

ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
PUBLIC_ORIGIN = ""
if _url := environment.public_url():
    PUBLIC_ORIGIN = f"{_url.scheme}://{_url.netloc}"
    ALLOWED_HOSTS.append(str(_url.hostname))
    CSRF_TRUSTED_ORIGINS = [PUBLIC_ORIGIN]
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _url.scheme == "https"
    if ALLAUTH_TRUSTED_PROXY_COUNT:
        SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")

_DOMAIN_APPS = [
    "accounts",
    "audit",
    "studies",
    "enrolment",
    "casebook",
    "jobs",
    "recordings",
    "analysis",
    "imports",
    "viewer",
    "review",
    "reports",
    "mwt",
    "learning",
    "seizures",
    "pros",
    "blood_pressure",
    "devices",
    "live",
    "exports",
]
INSTALLED_APPS = [
    "webapp.common",
    *(f"webapp.{app}" for app in _DOMAIN_APPS),
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
]
MIGRATION_MODULES = {app: f"migrations.{app}" for app in _DOMAIN_APPS}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

ROOT_URLCONF = "webapp.config.urls"
MIDDLEWARE = [
    "webapp.operations.metrics.metrics_middleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "webapp.common.middleware.protective_headers",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "webapp.accounts.idle.idle_middleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "webapp.common.middleware.reload_on_expired_sign_in",
    "webapp.audit.actor.actor_middleware",
]

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [FRONTEND_FOLDER / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["django.templatetags.static", "webapp.common.templatetags.ui"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]
FORM_RENDERER = "webapp.common.forms.FormRenderer"

# Served straight from the installed packages, so there is no collection step to forget.
STATIC_URL = "/static/"
STATICFILES_DIRS = [
    FRONTEND_FOLDER / "static",
    ("fonts", FONT_FOLDER),
    ("plotly", Path(str(files("plotly"))) / "package_data"),
]
WHITENOISE_USE_FINDERS = True

FILE_UPLOAD_HANDLERS = ["django.core.files.uploadhandler.TemporaryFileUploadHandler"]
FILE_UPLOAD_TEMP_DIR = HOME.incoming
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000  # the channel form has fields for every channel

LANGUAGE_CODE = "en-gb"
USE_I18N = False
TIME_ZONE = "UTC"
USE_TZ = True

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
_VALIDATORS = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_VALIDATORS}.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": f"{_VALIDATORS}.UserAttributeSimilarityValidator"},
    {"NAME": f"{_VALIDATORS}.CommonPasswordValidator"},
    {"NAME": f"{_VALIDATORS}.NumericPasswordValidator"},
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "home"
SESSION_COOKIE_NAME = "auricle_session"
SESSION_COOKIE_AGE = 12 * 3600
IDLE_SIGN_OUT_S = 60 * environment.whole_number("AURICLE_IDLE_MINUTES", 30, range(2, 721))
CSRF_COOKIE_NAME = "auricle_csrf"
CSRF_FAILURE_VIEW = "webapp.common.views.stale_form"
ACCOUNT_ADAPTER = "webapp.accounts.adapter.AccountAdapter"
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_FORMS = {"change_password": "webapp.accounts.forms.PasswordChangeForm"}
ACCOUNT_LOGOUT_REDIRECT_URL = "account_login"
ACCOUNT_PRESERVE_USERNAME_CASING = False
ACCOUNT_SESSION_REMEMBER = False
ACCOUNT_DEFAULT_HTTP_PROTOCOL = "https" if PUBLIC_ORIGIN.startswith("https") else "http"
MFA_ALLOW_UNVERIFIED_EMAIL = True
MFA_RECOVERY_CODES_SHOW_ONCE = True
MFA_TOTP_ISSUER = "Auricle"
MFA_TOTP_TOLERANCE = 1  # a phone's clock may be half a minute off
OIDC = environment.oidc()
SOCIALACCOUNT_REAUTHENTICATION_REQUIRED = True
SOCIALACCOUNT_ADAPTER = "webapp.accounts.adapter.ProviderAdapter"
SOCIALACCOUNT_PROVIDERS = {
    "openid_connect": {"OAUTH_PKCE_ENABLED": True, "APPS": [OIDC] * bool(OIDC)}
}

# Counts of failed sign-ins live here, so every process and machine must share it.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "cache",
        "OPTIONS": {"MAX_ENTRIES": 100_000},
    }
}

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "webapp.accounts.authentication.BearerTokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "webapp.common.api.AnyAccept",
    "DEFAULT_FILTER_BACKENDS": [
        "django_filters.rest_framework.DjangoFilterBackend",
        "rest_framework.filters.SearchFilter",
    ],
    "DEFAULT_PAGINATION_CLASS": "webapp.common.api.Pagination",
    "DEFAULT_METADATA_CLASS": None,
    "UNICODE_JSON": False,  # an error may quote input that UTF-8 cannot encode
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "webapp.common.api.handle_exception",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Auricle API",
    "DESCRIPTION": (
        "Get a token from `POST /api/v1/auth/token/` or your account page, and send it as "
        "`Authorization: Bearer TOKEN`. You see only the studies you belong to."
    ),
    "VERSION": VERSION,
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "COMPONENT_SPLIT_REQUEST": True,
    "SERVE_INCLUDE_SCHEMA": False,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": f"{STATIC_URL}icon.svg",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
    "ENUM_NAME_OVERRIDES": {
        "StudyRole": "webapp.studies.models.StudyRole",
        "ChannelRole": "webapp.recordings.models.ROLE_CHOICES",
        "UploadStatus": "webapp.imports.models.UploadStatus",
        "ReviewStatus": "webapp.review.models.ReviewStatus",
        "AssignmentStatus": "webapp.review.models.AssignmentStatus",
        "Origin": "webapp.analysis.models.Origin",
        "SleepRule": "webapp.mwt.models.SLEEP_RULE_CHOICES",
        "AnalysisKind": "webapp.analysis.models.analysis_choices",
        "VerdictEnum": "webapp.review.models.Verdict",
        "PressureMethod": "webapp.blood_pressure.models.Method",
        "PressureVerdict": "webapp.blood_pressure.models.Verdict",
        "DeviceKind": "webapp.devices.models.Device.Kind",
        "StreamStatus": "webapp.devices.models.Stream.Status",
        "LiveAlertKind": "webapp.live.models.LiveAlert.Kind",
        "QueryStatus": "webapp.casebook.models.Query.Status",
        "ReportStatus": "webapp.reports.models.Report.Status",
        "ReportKind": "webapp.reports.kinds.kind_choices",
        "DataUse": "webapp.studies.models.DataUse",
        "WithdrawalDataUse": "webapp.enrolment.forms.WITHDRAWAL_USES",
        "CriterionKind": "webapp.enrolment.models.Criterion.Kind",
        "DeviationKind": "webapp.casebook.models.Deviation.Kind",
        "JobStatus": "webapp.jobs.models.JobStatus",
    },
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "class": "logging.Formatter" if DEBUG else "webapp.config.logs.DiscreetFormatter",
            "format": "%(asctime)s %(levelname)s %(name)s: %(message)s",
        }
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "ERROR"},
        "auricle.requests": {
            "level": "INFO" if environment.flag("AURICLE_LOG_REQUESTS") else "ERROR"
        },
        # It warns at each connection that a folder has no host name.
        "kombu.connection": {"level": "ERROR"},
    },
}
