"""What the tests of faults do to a running site, and ask of it."""

import json
import socket
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

from tests.site import new_session, wait_for


def start_scoring(api, edf, session=None):
    recording = api.upload(session or new_session(api), edf)["id"]
    api.send("POST", f"recordings/{recording}/confirm/")
    wait_for(lambda: run_job(api, recording)["progress"] > 0, "the run to be under way")
    return recording


def run_job(api, recording=1):
    (run,) = api.rows(f"runs/?recording={recording}")
    return run["job"]


def reasons(api):
    entries = api.rows("audit-entries/?object_type=jobs.job&page_size=1000")
    return [each["reason"] for each in entries if each["reason"]]


def assert_each_run_ended_once(api):
    def jobs():
        return api.rows("jobs/")

    wait_for(lambda: all(x["status"] not in ("queued", "running") for x in jobs()), "the jobs")
    assert {(each["status"], each["error"]) for each in jobs()} == {("done", "")}
    entries = api.rows("audit-entries/?page_size=5000")
    ends = [x["object_id"] for x in entries if x["changes"].get("status") == ["running", "done"]]
    assert sorted(ends) == [each["id"] for each in jobs()]
    assert sum(x["object_type"] == "analysis.annotationset" for x in entries) == len(
        api.rows("runs/")
    )


def begin_upload(api, session, content):
    return api.send(
        "POST", "uploads/", session=session, file_name="f.edf", size_bytes=len(content)
    )["id"]


def send_chunk(api, upload, content, stop=None):
    """From where the server says that it has got to."""
    first = api.send("GET", f"uploads/{upload}/")["received_bytes"]
    return api.request(
        "PATCH",
        f"uploads/{upload}/content/?offset={first}",
        content[first:stop],
        "application/octet-stream",
    )


def half_a_chunk(api, upload, content):
    """Gives the connection, on which the server is still waiting for the rest."""
    first, address = api.send("GET", f"uploads/{upload}/")["received_bytes"], urlsplit(api.address)
    head = (
        f"PATCH /api/v1/uploads/{upload}/content/?offset={first} HTTP/1.1\r\nHost: localhost\r\n"
        f"Authorization: Bearer {api.token}\r\nContent-Type: application/octet-stream\r\n"
        f"Content-Length: {len(content) - first}\r\n\r\n"
    )
    connection = socket.create_connection((address.hostname, address.port))
    connection.sendall(head.encode() + content[first : (first + len(content)) // 2])
    return connection


def answer(site, path):
    """The status and the JSON, whatever the status. Like a load balancer, it has no cookies."""
    try:
        response = build_opener(ProxyHandler({})).open(site.url + path)
    except HTTPError as refusal:
        response = refusal
    return response.status, json.load(response)
