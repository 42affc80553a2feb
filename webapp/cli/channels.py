"""The options that choose a file's channels and set their roles."""

import argparse

from signal_engine.core.errors import InputError
from signal_engine.core.recording import Recording, Role


def add_channel_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--channel",
        action="append",
        default=[],
        metavar="LABEL",
        help="use only this channel; may be repeated",
    )
    parser.add_argument(
        "--role",
        action="append",
        default=[],
        type=_label_and_role,
        metavar="LABEL=ROLE",
        help=f"override a channel's role ({', '.join(Role)}); may be repeated",
    )


def _label_and_role(text: str) -> tuple[str, Role]:
    label, equals, role = text.rpartition("=")
    if not equals or role.lower() not in list(Role):
        raise argparse.ArgumentTypeError(f"write LABEL=ROLE, with one of {', '.join(Role)}")
    return label, Role(role.lower())


def chosen_channels(recording: Recording, options: argparse.Namespace) -> Recording:
    only, roles = options.channel, dict(options.role)
    labels = [channel.label for channel in recording.channels]
    for label in (*only, *roles):
        if label not in labels:
            raise InputError(f"No channel is labelled “{label}”; the file has {', '.join(labels)}.")
    recording = recording.with_roles(roles.get(c.label, c.role) for c in recording.channels)
    return recording.keeping([at for at, label in enumerate(labels) if not only or label in only])
