"""Runs the real `auricle` program: web server, worker and all."""

import json
import os
import re
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
import uuid
from contextlib import closing, contextmanager, suppress
from http.cookiejar import CookieJar
from pathlib import Path
from urllib.parse import urlencode, urlsplit
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

import psutil
import psycopg

from webapp.common.api_client import ApiClient

PROGRAM = os.environ.get("AURICLE_TEST_PROGRAM", str(Path(sys.executable).with_name("auricle")))
PATIENCE_S = 180
PASSWORD = "seven green lanterns"


def environment(home, **settings):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("AURICLE_", "DJANGO_"))}
    return inherited | {"AURICLE_HOME": str(home), **settings}


def auricle(*arguments, home, **settings):
    command = [PROGRAM, *map(str, arguments)]
    return subprocess.run(
        command,
        env=environment(home, **settings),
        capture_output=True,
        text=True,
        timeout=PATIENCE_S,
    )


def wait_for(condition, what):
    """Asks less and less often: each request takes processor time from what is waited for."""
    deadline, pause_s = time.monotonic() + PATIENCE_S, 0.05
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause_s)
        pause_s = min(1.2 * pause_s, 0.4)
    return value


def broker_settings():
    """Redis if the tests are given one, with a database for each test process."""
    if not (url := os.environ.get("AURICLE_TEST_REDIS_URL")):
        return {}
    number = os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw")
    return {"AURICLE_BROKER_URL": f"{url}/{number}"}


@contextmanager
def database_settings():
    """An empty PostgreSQL database if the tests run on PostgreSQL; else the default, SQLite."""
    if not (url := os.environ.get("AURICLE_TEST_DATABASE_URL")):
        yield {}
        return
    name = f"auricle_{uuid.uuid4().hex}"
    with psycopg.connect(url, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
        try:
            yield {"AURICLE_DATABASE_URL": urlsplit(url)._replace(path=name).geturl()}
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


class Site:
    def __init__(self, folder, command="serve", **settings):
        self.home, self.log = folder / "home", folder / "site.log"
        self.command, self.settings = command, settings
        self.cookies = CookieJar()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()

    def start(self):
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [PROGRAM, self.command, "--port", "0"],
                env=environment(self.home, **self.settings),
                cwd=self.log.parent,
                stdout=log,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
        wait_for(lambda: "Ctrl-C" in self.output or self.process.poll() is not None, "the start")
        assert self.process.poll() is None, self.output
        self.url = re.search(r"running at (\S+)/", self.output)[1]
        return self

    def stop(self):
        """Press Ctrl-C, which a terminal sends to the whole process group."""
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGINT)
        return self.process.wait(PATIENCE_S)

    def kill(self):
        """Seconds quicker than stopping, for when a test is over."""
        with suppress(psutil.NoSuchProcess):
            for each in [psutil.Process(self.process.pid), *self.children()]:
                with suppress(psutil.NoSuchProcess):
                    each.kill()
        self.process.wait(PATIENCE_S)

    close = kill

    @property
    def output(self):
        return self.log.read_text()

    @property
    def set_up_link(self):
        return re.search(r"\S+/set-up/\S+", self.output)[0]

    @property
    def passwords(self):
        return dict(re.findall(r"username: (\w+) +password: (\w+)", self.output))

    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def child(self, command):
        (child,) = [
            each
            for each in psutil.Process(self.process.pid).children()
            if command in each.cmdline()
        ]
        return child

    def api(self, username, password):
        credentials = json.dumps({"username": username, "password": password}).encode()
        issued = json.load(self.open("/api/v1/auth/token/", credentials, "application/json"))
        return ApiClient(self.url, issued["token"])

    def open(self, path, body=None, content_type="application/x-www-form-urlencoded"):
        opener = build_opener(ProxyHandler({}), HTTPCookieProcessor(self.cookies))
        return opener.open(Request(self.url + path, body, {"Content-Type": content_type}))

    def set_up(self, username="lead", password=PASSWORD):
        """Use the printed link as a browser would, and return an API client for that account."""
        self.choose_password(urlsplit(self.set_up_link).path, password, username=username)
        return self.api(username, password)

    def choose_password(self, path, password, **fields):
        token = re.search(r'csrfmiddlewaretoken" value="(\w+)', self.open(path).read().decode())[1]
        fields |= {"password": password, "repeated": password}
        self.open(path, urlencode({**fields, "csrfmiddlewaretoken": token}).encode())


@contextmanager
def fresh_site(folder, template=None, **own):
    """`auricle serve`, freshly installed.

    Migrating takes long, so the first site leaves its empty SQLite database at `template`.
    """
    with database_settings() as settings:
        site = Site(folder, **settings, **broker_settings(), **own)
        database, is_shared = site.home / "auricle.sqlite3", template and not settings
        if is_shared and template.exists():
            site.home.mkdir(mode=0o700, exist_ok=True)
            shutil.copy(template, database)
        running = site.start()
        try:
            if is_shared and not template.exists():
                with closing(sqlite3.connect(database)) as connection:
                    connection.execute("VACUUM INTO ?", [str(folder / "empty")])
                (folder / "empty").replace(template)
            yield running
        finally:
            running.kill()


def new_session(api, code="WAKE"):
    study = api.send("POST", "studies/", code=code, title="Wakefulness")
    subject = api.send("POST", "subjects/", study=study["id"], code="S-001")
    return api.send("POST", "sessions/", subject=subject["id"], date="2026-03-02")["id"]
