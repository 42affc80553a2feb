"""Prometheus metrics. No label names a study, a subject or a person."""

import logging
import os
import shutil
import time
from collections.abc import Iterator

from django.conf import settings
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from prometheus_client import CollectorRegistry, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from webapp.common.middleware import Handler
from webapp.config.logs import route_of
from webapp.devices.models import Stream
from webapp.jobs.models import BATCH, TRAINING, Job, JobStatus, waiting_in
from webapp.live.worker import LEASE

_REQUESTS = Histogram(
    "auricle_request_seconds",
    "Time to answer a request",
    ["app", "status"],
    buckets=(0.025, 0.1, 0.25, 1, 2.5, 10),
    registry=None,
)

logger = logging.getLogger("auricle.requests")


def metrics_middleware(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        began_s = time.perf_counter()
        response = get_response(request)
        taken_s, match = time.perf_counter() - began_s, request.resolver_match
        _REQUESTS.labels((match and match.app_name) or "site", response.status_code).observe(
            taken_s
        )
        if match:
            logger.info(
                "%s on %s %s in %.3f s",
                response.status_code,
                request.method,
                route_of(request),
                taken_s,
            )
        return response

    return middleware


class _State(Collector):
    """Read from the database, so every web server gives the same."""

    def collect(self) -> Iterator[Metric]:
        now, counts = timezone.now(), dict(Job.objects.values_list("status").annotate(Count("pk")))
        jobs = GaugeMetricFamily("auricle_jobs", "Jobs by status", labels=["status"])
        for status in JobStatus.values:
            jobs.add_metric([status], counts.get(status, 0))
        waited = GaugeMetricFamily(
            "auricle_queue_wait_seconds", "Age of the oldest queued job", labels=["queue"]
        )
        for queue in (BATCH, TRAINING):
            oldest = waiting_in(queue).first()
            waited.add_metric([queue], (now - oldest.created_at).total_seconds() if oldest else 0)
        streams = Stream.objects.filter(status=Stream.Status.OPEN)
        unwatched = streams.exclude(following__followed_at__gt=now - LEASE).count()
        yield from (jobs, waited)
        yield GaugeMetricFamily("auricle_open_streams", "Live streams", streams.count())
        yield GaugeMetricFamily(
            "auricle_unwatched_streams", "Those that no live worker follows", unwatched
        )
        yield GaugeMetricFamily(
            "auricle_disk_free_bytes", "On this machine", shutil.disk_usage(settings.HOME.root).free
        )


def exposition() -> bytes:
    registry = CollectorRegistry()
    registry.register(_State())
    if "PROMETHEUS_MULTIPROC_DIR" in os.environ:
        MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    else:
        registry.register(_REQUESTS)
    return generate_latest(registry)
