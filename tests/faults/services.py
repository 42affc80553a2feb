"""Servers of the tests' own, on loopback, which they are free to kill."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

import psutil
import psycopg
import pytest

from tests.site import wait_for


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def program(name, *folders):
    found = [x for pattern in folders for x in sorted(Path("/").glob(f"{pattern}/{name}"))]
    if not (path := found[-1] if found else shutil.which(name)):
        pytest.skip(f"needs {name}")
    return str(path)


def kill_tree(process):
    with suppress(psutil.NoSuchProcess):
        family = [
            psutil.Process(process.pid),
            *psutil.Process(process.pid).children(recursive=True),
        ]
        for each in family:
            with suppress(psutil.NoSuchProcess):
                each.kill()
    process.wait()


class Service:
    user, settings = None, None

    def __init__(self):
        self.folder, self.port = Path(tempfile.mkdtemp(prefix="auricle-service-")), free_port()
        self.process = None

    def start(self):
        with (self.folder / "log").open("a") as log:
            self.process = subprocess.Popen(
                list(map(str, self.command())),
                env=os.environ | (self.settings or {}),
                cwd=self.folder,
                user=self.user,
                stdout=log,
                stderr=log,
            )
        return self

    def ready(self):
        wait_for(self._has_started, type(self).__name__)
        return self

    def _has_started(self):
        if self.process.poll() is not None:  # what is left of a killed one may be in the way
            self.start()
        with suppress(OSError, psycopg.Error):
            self.probe()
            return True

    def probe(self):
        socket.create_connection(("127.0.0.1", self.port)).close()

    def kill(self):
        kill_tree(self.process)

    def close(self):
        if self.process:
            self.kill()
        shutil.rmtree(self.folder, ignore_errors=True)


class Postgres(Service):
    def __init__(self):
        initdb = program("initdb", "usr/lib/postgresql/*/bin")
        super().__init__()
        self.url = f"postgresql://auricle@127.0.0.1:{self.port}/postgres"
        if os.geteuid() == 0:
            self.user = "postgres"
            shutil.chown(self.folder, "postgres")
        options = [
            "-A",
            "trust",
            "-U",
            "auricle",
            "-E",
            "UTF8",
            "--locale",
            "C",
            "--no-sync",
            "data",
        ]
        subprocess.run(
            [initdb, *options], cwd=self.folder, user=self.user, check=True, capture_output=True
        )

    def command(self):
        own = ["-h", "127.0.0.1", "-p", self.port, "-k", self.folder, "-c", "fsync=off"]
        return [program("postgres", "usr/lib/postgresql/*/bin"), "-D", "data", *own]

    def probe(self):
        psycopg.connect(self.url).close()


class Redis(Service):
    @property
    def url(self):
        return f"redis://127.0.0.1:{self.port}"

    def command(self):
        return [program("redis-server"), "--bind", "127.0.0.1", "--port", self.port, "--save", ""]


class Rabbit(Service):
    @property
    def url(self):
        return f"amqp://guest:guest@127.0.0.1:{self.port}//"

    def command(self):
        (self.folder / "plugins").write_text("[].")
        own = {
            "NODENAME": f"auricle{self.port}@localhost",
            "NODE_IP_ADDRESS": "127.0.0.1",
            "NODE_PORT": self.port,
            "DIST_PORT": free_port(),
            "MNESIA_BASE": self.folder / "data",
            "LOG_BASE": self.folder,
            "ENABLED_PLUGINS_FILE": self.folder / "plugins",
            "CONFIG_FILE": self.folder / "none",
            "SERVER_ADDITIONAL_ERL_ARGS": "+sbwt none -kernel inet_dist_use_interface {127,0,0,1}",
        }
        self.settings = {f"RABBITMQ_{name}": str(value) for name, value in own.items()}
        self.settings |= {"HOME": str(self.folder), "ERL_EPMD_ADDRESS": "127.0.0.1"}
        return [program("rabbitmq-server", "usr/lib/rabbitmq/bin")]


class S3(Service):
    @property
    def url(self):
        return (
            f"s3://key:secret@auricle/site?endpoint=http://127.0.0.1:{self.port}&region=us-east-1"
        )

    def command(self):
        return [sys.executable, "-m", "moto.server", "--host", "127.0.0.1", "--port", self.port]

    def probe(self):
        request = Request(f"http://127.0.0.1:{self.port}/auricle", method="PUT")
        build_opener(ProxyHandler({})).open(request).close()
