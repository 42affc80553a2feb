"""Real bridges and a real server, killed and cut off at random. No sample may be lost or changed.

AURICLE_TEST_SEED repeats the choices of a run that failed.
"""

import os
import random
import signal
import subprocess
import time
from datetime import UTC, datetime, timedelta

from device_bridge import read_recording
from device_bridge.relay.backlog import backlog_of
from device_bridge.relay.spool import Spool
from tests.faults.proxy import FlakyNetwork
from tests.recordings import trial_file
from tests.site import PASSWORD, PROGRAM, auricle, environment, new_session, wait_for
from tests.streams import assert_same_samples, frames_of, read_frames, simulated

SEED = int(os.environ.get("AURICLE_TEST_SEED") or random.randrange(10**6))
LENGTH_S, SPEED = 240, 6


class Program:
    """One that can be killed and started again."""

    def __init__(self, folder, name, *arguments):
        self._folder, self._log = folder, folder / f"{name}.log"
        self._command, self.kill_count = [PROGRAM, *map(str, arguments)], 0
        self.start()

    def start(self):
        with self._log.open("a") as log:
            self.process = subprocess.Popen(
                self._command, env=environment(self._folder), stdout=log, stderr=subprocess.STDOUT
            )

    def close(self):
        self.process.kill()
        self.process.wait()

    def kill_and_start(self):
        if self.process.poll() is None:
            self.close()
            self.kill_count += 1
            self.start()

    @property
    def output(self):
        return self._log.read_text()


def paired_spool(api, network, folder, session, name):
    device = api.send("POST", "devices/", study=1, name=name)["id"]
    began_at = (datetime.now(UTC) - timedelta(hours=1)).isoformat()
    api.send("POST", "device-assignments/", device=device, session=session, began_at=began_at)
    code = api.send("POST", f"devices/{device}/code/")["code"]
    done = auricle("bridge", "pair", network.url, code, "--spool", folder / name, home=folder)
    assert done.returncode == 0, done.stderr
    return folder / name


def chunks_made(spool):
    return Spool(spool).one("SELECT total(chunk_count) FROM takes")[0]


def test_every_recording_arrives_sample_for_sample(site, tmp_path, kept):
    print("AURICLE_TEST_SEED", SEED)
    luck, api, network = random.Random(SEED), site.set_up(), kept(FlakyNetwork(site, SEED))
    session = new_session(api)
    spools = {
        x: paired_spool(api, network, tmp_path, session, x) for x in ("serial", "replay", "watch")
    }
    replayed = trial_file(tmp_path / "replayed.edf", duration_s=LENGTH_S)
    (folder := tmp_path / "card").mkdir()
    port, pace = tmp_path / "port", ["--speed", SPEED]
    link = ["--lose", 0.02, "--damage", 0.02, "--minutes", LENGTH_S / 60]
    device = kept(Program(tmp_path, "device", "simulate", "wake", "--port", port, *pace, *link))
    sources = {"serial": [port], "replay": [replayed, *pace], "watch": [folder, "--settle", 0.5]}
    bridges = {
        name: kept(Program(tmp_path, name, "bridge", name, *own, "--spool", spools[name]))
        for name, own in sources.items()
    }
    network.cut_share = 0.06

    def kill_at_work(name):
        before = chunks_made(spools[name])
        wait_for(lambda: chunks_made(spools[name]) != before or is_over(name), f"{name} to record")
        time.sleep(luck.uniform(0, 1))
        if not is_over(name):
            bridges[name].kill_and_start()

    def is_over(name):
        row = Spool(spools[name]).one("SELECT cursor FROM boots")
        return bridges[name].process.poll() is not None or (row and '"has_end": true' in row[0])

    for round_number in range(3):
        trial_file(folder / f"{round_number}.edf", duration_s=60, seed=1 + round_number)
        for name in luck.sample(["serial", "replay"], 2):
            kill_at_work(name)
        if round_number == 1:
            wait_for(lambda own=api: len(own.rows("streams/")) == 2, "both streams to have begun")
            time.sleep(luck.uniform(0, 1))
            site.kill()
            bridges["watch"].kill_and_start()
            api = site.start().api("lead", PASSWORD)

    assert device.process.wait(300) == 0
    assert bridges["replay"].process.wait(300) == 0, bridges["replay"].output
    wait_for(lambda: len(api.rows("recordings/")) >= 5, "the five recordings")
    network.cut_share = 0
    for name in ("serial", "watch"):
        wait_for(lambda own=spools[name]: not backlog_of(Spool(own)).waiting_files, "the files")
        bridges[name].process.send_signal(signal.SIGINT)
        assert bridges[name].process.wait(60) == 0

    def original(recording):
        return site.home / "originals" / recording["sha256"][:2] / recording["sha256"]

    arrived = {each["file_name"].split("_")[0]: original(each) for each in api.rows("recordings/")}
    assert (sorted(arrived), len(api.rows("recordings/"))) == (
        ["0.edf", "1.edf", "2.edf", "replay", "serial"],
        5,
    )
    sent = read_frames(tmp_path / "sent", frames_of(simulated("wake", LENGTH_S)))
    assert_same_samples(read_recording(arrived["serial"]), sent)
    assert_same_samples(read_recording(arrived["replay"]), read_recording(replayed))
    assert all(arrived[each.name].read_bytes() == each.read_bytes() for each in folder.iterdir())
    assert min(*network.cuts.values(), *(each.kill_count for each in bridges.values())) >= 1
    for each in bridges.values():
        assert each.output.endswith("The spool is empty.\n")
        assert "Traceback" not in each.output
