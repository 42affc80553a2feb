"""Writes text recordings as each program does. A sample's first channel holds its index."""

from datetime import datetime, timedelta

START = datetime(2024, 3, 13, 23, 59, 58)
START_UNIX_S = 1710370798  # START at UTC+1


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def exg(index, count):
    return [f"{index + channel / 4:.2f}" for channel in range(count)]


def local(seconds):
    return (START + timedelta(seconds=seconds)).isoformat(" ", "milliseconds")


def openbci(
    version, indices, channels=8, rate_hz=250, counter=lambda index: index % 256, clock=None
):
    """`clock` gives the seconds at which a sample arrived; version 1 has no timestamps."""
    head = ["%OpenBCI Raw EEG Data", f"%Number of channels = {channels}" if version >= 4 else "%"]
    head.append(f"%Sample Rate = {rate_hz} Hz")
    if version >= 5:
        names = [f"EXG Channel {channel}" for channel in range(channels)] + ["Other"] * 3
        marker = "Marker Channel" if version == 6 else "Other"
        head.append(
            ", ".join(["Sample Index", *names, "Timestamp", marker, "Timestamp (Formatted)"])
        )
    rows = []
    for index in indices:
        seconds = clock(index) if clock else index / rate_hz
        unix_s, day_time = START_UNIX_S + seconds, local(seconds)
        stamps = {
            1: [],
            3: [day_time[11:]],
            4: [day_time[11:], round(unix_s * 1000)],
        }.get(version, [f"{unix_s / 1e9:.13f}E9", 7.0 * (index == 100), day_time])
        rows.append([counter(index), *exg(index, channels), 0.02, 0.73, 0.73, *stamps])
    return "\n".join(head) + "\n" + lines(rows, ", ")


def sd_log(runs, channels=8):
    """`runs` are (first millisecond, samples); every count is minus the sample's index."""
    text = ""
    for start_ms, count in runs:
        text += f"%START AT\n{start_ms:08X}\n"
        for index in range(count):
            accelerometer = ",0010,FF20,1F00" if index % 10 == 0 else ""
            text += (
                f"{index % 256:02X}" + f",{-index % 2**24:06X}" * channels + accelerometer + "\n"
            )
        text += f"%STOP AT\n{start_ms + 4 * count:08X}\n"
    return text + "%Total time mS:\n00005F53\n%block, uS\n00000001,00000FA0\n"


def brainflow(indices, width=24, rate_hz=250, separator="\t", counter=lambda index: index % 256):
    return lines(
        (
            [
                f"{value:.6f}"
                for value in (
                    counter(index),
                    *(index + column / 4 for column in range(width - 3)),
                    START_UNIX_S + index / rate_hz,
                    2 * (index == 50),
                )
            ]
            for index in indices
        ),
        separator,
    )


def mind_monitor(indices, rate_hz=256, packet=12):
    names = "TimeStamp,Delta_TP9,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10,AUX_RIGHT,Battery,Elements"
    rows = [names.split(",")]
    for index in indices:
        arrival = local(index // packet * packet / rate_hz)
        if index == 120:
            rows.append([arrival, *[""] * 7, "/muse/elements/blink"])
        rows.append([arrival, 0.5, *exg(index, 5), 80.0])
    return lines(rows)


def plain(times, name="time", extra=()):
    """`extra` are (name, function of the index) pairs."""
    rows = (
        [time, *exg(index, 2), *(cell(index) for _, cell in extra)]
        for index, time in enumerate(times)
    )
    return lines([[name, "C3", "C4", *(title for title, _ in extra)], *rows])
