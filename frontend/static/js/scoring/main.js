/** The scoring workstation: the viewer, with a working copy to edit. */

/** @import {ScoringSetup} from "./types.js" */

import { byId, pageData } from "../dom.js";
import { recall, remember } from "../storage.js";
import { addressHasPlace } from "../viewer/address.js";
import { assembleViewer } from "../viewer/assemble.js";
import { Desk } from "./desk.js";
import { connectDetails } from "./details.js";
import { dragMark, drawingCommands } from "./drawing.js";
import { loadMarks } from "./outbox.js";
import { stagingCommands } from "./staging.js";
import { connectStatus } from "./status.js";
import { submitCommand } from "./submitting.js";
import { verdictCommands } from "./verdicts.js";

/** @type {ScoringSetup} */
const setup = pageData("scoring-setup");
const title = setup.duty === "score" ? "Yours" : "Final";
const parts = assembleViewer([{ title, origin: "own", items: [], hasStages: true }]);
const { viewer, keys, pointer } = parts;
const desk = new Desk(setup, parts, await loadMarks(setup, byId("viewer-problem", HTMLElement)));
const placeKey = `${setup.storageKey}.place`;

viewer.scene.view.listedLane = 0;
if (!addressHasPlace()) viewer.scene.view.startS = Number(recall(placeKey)) || 0;
addEventListener("pagehide", () => {
  if (!desk.outbox.whyLocked) remember(placeKey, viewer.scene.view.startS);
});
keys.add("Scoring", [...verdictCommands(desk), ...drawingCommands(desk), submitCommand(desk)]);
keys.add("Staging", stagingCommands(desk));
pointer.tool = dragMark.bind(null, desk);
connectDetails(desk);
connectStatus(desk);
desk.showMarks();
if (setup.duty === "adjudicate" && !addressHasPlace() && !desk.outbox.whyLocked)
  desk.goToUndecided();
await viewer.start();
