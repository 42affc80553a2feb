"""The simulated study's bedside log."""

from datetime import datetime, timedelta

from webapp.common.api_client import ApiClient
from webapp.demo.script import LIGHTS_OUT_S, DemoTrial
from webapp.mwt.models import LoggedMark, LoggedTrial

_STEP_S = 8


def log_trial(
    api: ApiClient, session: int, number: int, plan: DemoTrial, lights_out: datetime, seed: int
) -> None:
    if any(each["number"] == number for each in api.rows(f"mwt/log/?session={session}")):
        return
    length = timedelta(seconds=plan.script(seed).duration_s - LIGHTS_OUT_S)
    stays_awake = plan.sleep_at_min is None
    logged = api.send(
        "POST",
        "mwt/log/",
        session=session,
        number=number,
        checked=list(LoggedTrial.CHECKLIST),
        karolinska=round(8 - (plan.sleep_at_min or 40) / 8),
        lights_out_at=lights_out.isoformat(),
        lights_on_at=(lights_out + length).isoformat(),
        ending=LoggedTrial.Ending.TIME if stays_awake else LoggedTrial.Ending.SLEEP,
    )
    for index, step in enumerate(LoggedMark.Step):
        at = lights_out + timedelta(seconds=(index + 1) * _STEP_S - LIGHTS_OUT_S)
        api.send("POST", f"mwt/log/{logged['id']}/marks/", step=step, at=at.isoformat())
