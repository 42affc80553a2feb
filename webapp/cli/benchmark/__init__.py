"""`auricle benchmark`"""

from webapp.cli.benchmark import ingest, live, motion, recovery, scoring, site, viewer
from webapp.cli.output import Commands


def add_commands(commands: Commands) -> None:
    benchmark = commands.add_parser("benchmark", help="measure speed and memory on this machine")
    kinds = benchmark.add_subparsers(title="benchmarks", metavar="KIND", required=True)
    for module in (ingest, live, motion, recovery, scoring, site, viewer):
        module.add_command(kinds)
