import signal
import subprocess

from playwright.sync_api import expect

from tests.browser.steps import click, fill, picture_of, sign_in
from tests.site import PROGRAM, auricle, environment, new_session, wait_for

COUNT_TONES = """window.tones = 0;
const { start } = OscillatorNode.prototype;
OscillatorNode.prototype.start = function (at) { window.tones += 1; start.call(this, at); };"""


def test_from_registering_a_device_to_its_recording(page, site, tmp_path):
    new_session(site.set_up())
    page.add_init_script(COUNT_TONES)
    sign_in(page, site, "lead")
    page.goto(f"{site.url}/studies/1/devices/")
    click(page, "Register a device")
    fill(page, name="WAKE-1")
    click(page, "Register")
    click(page, "Pair a bridge")
    command = page.locator(".secret").inner_text().split()
    assert auricle(*command[1:], home=tmp_path / "laptop").returncode == 0
    page.goto(f"{site.url}/sessions/1/live/")
    click(page, "Assign a device")
    page.get_by_label("Device").select_option(index=1)
    click(page, "Assign")
    page.get_by_role("heading", name="WAKE-1").click()  # a browser wants a click before any sound

    scenario = ["simulate", "wake", "--speed", "5", "--electrode-off", "20:50"]
    bridge = subprocess.Popen([PROGRAM, "bridge", *scenario], env=environment(tmp_path / "laptop"))
    try:
        alerts = page.get_by_role("list", name="Alerts to acknowledge")
        expect(alerts).to_contain_text("BTE left")
        if page.get_by_role("button", name="Turn the sound on").is_visible():
            click(page, "Turn the sound on")
        page.wait_for_function("() => window.tones >= 3")
        page.get_by_label("What was done").first.fill("Taped <b>it</b> down")
        click(page, "Acknowledge")
        expect(page.get_by_role("list", name="Latest alerts")).to_contain_text("Taped <b>it</b>")
        page.locator(".live-traces").evaluate("canvas => { canvas.id = 'traces' }")
        before = picture_of(page, "traces")
        wait_for(lambda: picture_of(page, "traces") != before, "the traces to scroll")

        bridge.send_signal(signal.SIGKILL)
        expect(page.locator(".live-warning")).to_contain_text("No data")
    finally:
        bridge.kill()
        bridge.wait()

    click(page, "Close, and take the device off")
    click(page, "Recording 1")
    expect(page.get_by_role("main")).to_contain_text("BTE left")
