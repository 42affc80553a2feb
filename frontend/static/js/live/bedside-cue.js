/** The cue to end a trial, on the bedside page. It is silent, since the subject may be near. */

import { byId } from "../dom.js";
import { say } from "./parts.js";
import { follow } from "./polling.js";

const cue = byId("live-cue", HTMLElement);
const sinceMs = Date.parse(cue.dataset.since ?? "");
let words = "";

follow(
  cue.dataset.url ?? "",
  ({ alerts, devices }) => {
    const own = alerts.filter((x) => x.kind === "termination" && Date.parse(x.at) > sinceMs);
    words = [...own.map((x) => x.message), ...devices.map((x) => x.warning)].join(" ").trim();
  },
  (problem) => say(cue, problem || words),
);
