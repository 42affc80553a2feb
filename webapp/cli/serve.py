"""`auricle serve` and `auricle demo`, and their two halves, `web` and `worker`."""

import argparse
import errno
import os
import socket
import sys
import time
from collections.abc import Callable

from signal_engine.core.errors import InputError
from webapp.cli import processes
from webapp.cli.output import Commands
from webapp.cli.site import check_settings, load_and_migrate, load_site
from webapp.cli.supervisor import Supervisor, exit_with_supervisor, keep_live_worker
from webapp.config.home import Home, use_own_home

LOOPBACK = "127.0.0.1"
USUAL_PORT = 8000
QUEUES = ("live", "batch", "training")


def add_commands(commands: Commands) -> None:
    serve = commands.add_parser("serve", help="migrate, then run the web server and a worker")
    demo = commands.add_parser("demo", help="the same with a simulated study, in its own folder")
    web = commands.add_parser("web", help="migrate, then run the web server alone")
    worker = commands.add_parser("worker", help="run a worker alone")
    for parser in (serve, demo, web):
        parser.add_argument(
            "--port",
            type=_within(0, 65535),
            metavar="N",
            help=f"default: {USUAL_PORT}, or a free one if that is taken",
        )
    for parser in (serve, web):
        parser.add_argument("--host", default=LOOPBACK, help=f"default: {LOOPBACK}")
    serve.add_argument(
        "--workers", type=_within(0, 64), default=1, metavar="N", help="jobs at once (default: 1)"
    )
    worker.add_argument(
        "--queue", action="append", choices=QUEUES, help="may be repeated (default: all three)"
    )
    for parser in (web, worker):
        parser.add_argument("--supervised", action="store_true", help=argparse.SUPPRESS)
    web.add_argument("--socket", type=int, help=argparse.SUPPRESS)
    serve.set_defaults(run=_serve)
    demo.set_defaults(run=_demo)
    web.set_defaults(run=_web)
    worker.set_defaults(run=_worker)


def _within(lowest: int, highest: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if not (text.isdecimal() and lowest <= int(text) <= highest):
            raise argparse.ArgumentTypeError(f"give a whole number from {lowest} to {highest}")
        return int(text)

    return whole_number


def _serve(options: argparse.Namespace) -> int:
    listener = _listen(options.host, options.port)
    _prepare()
    with Supervisor(listener, worker_count=options.workers) as supervisor:
        _announce(listener)
        supervisor.watch()
    return 0


def _demo(options: argparse.Namespace) -> int:
    demo_root = Home.from_environment().root / "demo"
    use_own_home(demo_root)
    listener = _listen(LOOPBACK, options.port)
    print("Starting the demo with a simulated study...", flush=True)
    _prepare()
    from webapp.demo.live import streaming
    from webapp.demo.seed import create_accounts, prepare_live_study, upload_study

    sign_ins = create_accounts()
    unready = Home(demo_root).unready_marker
    unready.touch()
    with Supervisor(listener, worker_count=1) as supervisor:
        upload_study(_address(listener))
        prepare_live_study(_address(listener))
        with streaming():
            _announce(listener, "".join(f"  {each}\n" for each in sign_ins))
            unready.unlink()
            supervisor.watch()
    return 0


def _web(options: argparse.Namespace) -> int:
    if options.supervised:
        exit_with_supervisor()
        load_site()
        processes.run_web_server(options.socket)
    else:
        listener = _listen(options.host, options.port)
        _prepare()
        _announce(listener)
        processes.run_web_server(listener.detach())
    return 0


def _worker(options: argparse.Namespace) -> int:
    queues = set(options.queue or QUEUES)
    if options.supervised:
        exit_with_supervisor()
    load_site()
    if not options.supervised:
        check_settings()
        _wait_for_migrations()
        print(f"Working on: {', '.join(sorted(queues))}. Press Ctrl-C to stop.", flush=True)
    if queues == {"live"}:
        return processes.run_live_worker()
    if "live" in queues:
        keep_live_worker()
    return processes.run_worker(sorted(queues - {"live"}))


def _wait_for_migrations() -> None:
    from webapp.operations.schema import is_migrated

    if not is_migrated():
        print("Waiting for “auricle web” to migrate the database.", flush=True)
    while not is_migrated():
        time.sleep(1)


def _prepare() -> None:
    load_site()
    check_settings()
    load_and_migrate()
    from django.db import connection

    from webapp.imports.tidying import tidy
    from webapp.operations.checks import missing_files

    if doubt := missing_files():
        print(f"Warning: {doubt}", file=sys.stderr, flush=True)
    tidy()
    connection.close()


def _listen(host: str, port: int | None) -> socket.socket:
    """Binding before anything starts makes a taken port a plain refusal."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    wanted = USUAL_PORT if port is None else port
    try:
        return socket.create_server((host, wanted), family=family)
    except OSError as error:
        if port is None and error.errno == errno.EADDRINUSE:
            return _listen(host, 0)
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "unknown host"
        raise InputError(
            f"Cannot listen on {host} port {wanted}: {cause}. Choose another with --port."
        ) from error


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _announce(listener: socket.socket, sign_ins: str = "") -> None:
    from django.conf import settings

    from webapp.accounts.models import User
    from webapp.accounts.services import set_up_link

    address = settings.PUBLIC_ORIGIN or _address(listener)
    lines = [f"Auricle is running at {address}/", f"Data folder: {settings.HOME.root}"]
    if sign_ins:
        lines.append(f"\nThe studies are simulated. Sign in as any of these:\n{sign_ins}")
    if not User.objects.exists():
        lines.append(
            f"\nCreate the first account with this one-time link:\n  {address}{set_up_link()}\n"
        )
    print("", *lines, "Press Ctrl-C to stop.", sep="\n", flush=True)
