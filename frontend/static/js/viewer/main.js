/** Holds the view, and redraws when it, the window or the theme changes. */

/** @import {Scene, ScoredEvent, View} from "./types.js" */

import { byId, pageData } from "../dom.js";
import { onThemeChange, palette } from "../theme.js";
import { connectControls, pageLengthsS, showViewInControls, startFor } from "./controls.js";
import { fillEventList, markEventsInView } from "./event-list.js";
import { drawImported } from "./imported.js";
import { drawLanes, drawOverview } from "./lanes.js";
import { plotWidth } from "./plot.js";
import { loadFindings, loadTraces } from "./source.js";
import { drawTraces } from "./traces.js";

const viewer = byId("viewer", HTMLElement);
const tracesCanvas = byId("traces", HTMLCanvasElement);
const problem = byId("viewer-problem", HTMLElement);

/** @type {Scene} */
const scene = {
  setup: pageData("viewer-setup"),
  findings: { events: [], imported: [], series: null },
  view: { startS: 0, pageS: 30, gain: 1, isNegativeUp: true, showsClock: false },
  colours: palette(),
};

let isLoading = false;
let findingsProblem = "";

/** @param {Partial<View>} changes */
function change(changes) {
  const view = { ...scene.view, ...changes };
  const lastStartS = Math.ceil(scene.setup.durationS - view.pageS);
  view.startS = Math.max(0, Math.min(Math.round(view.startS), lastStartS));
  const clockChanged = view.showsClock !== scene.view.showsClock;
  scene.view = view;
  if (clockChanged) fillEventList(scene, showEvent);
  showViewInControls(scene);
  drawOverview(byId("overview", HTMLCanvasElement), scene);
  void drawPage();
}

/** @param {ScoredEvent} event */
function showEvent(event) {
  change({ startS: startFor(event, scene) });
}

/** One page is fetched at a time; views passed over meanwhile are never asked for. */
async function drawPage() {
  if (isLoading) return;
  isLoading = true;
  viewer.ariaBusy = "true";
  const { view } = scene;
  let message = findingsProblem;
  const traces = await tracesFrom(view.startS).catch((error) => {
    message = error.message;
    return [];
  });
  problem.textContent = message;
  problem.hidden = !message;
  isLoading = false;
  // Traces and lanes are drawn together, from the view the traces were fetched for.
  drawTraces(tracesCanvas, { ...scene, view }, traces);
  if (scene.setup.importedUrl)
    drawImported(byId("imported", HTMLCanvasElement), { ...scene, view });
  drawLanes(byId("lanes", HTMLCanvasElement), { ...scene, view });
  if (view !== scene.view) return drawPage();
  viewer.ariaBusy = "false";
  markEventsInView(scene);
  rememberInAddress(view);
  const nextS = view.startS + view.pageS;
  if (nextS < scene.setup.durationS) void tracesFrom(nextS);
}

/** @param {number} startS */
function tracesFrom(startS) {
  const columns = Math.min(4096, Math.round(plotWidth(tracesCanvas) * devicePixelRatio));
  return loadTraces(scene.setup, startS, scene.view.pageS, columns);
}

/** @param {View} view */
function rememberInAddress({ startS, pageS }) {
  const address = new URL(location.href);
  address.searchParams.set("t", String(startS));
  address.searchParams.set("page", String(pageS));
  history.replaceState(null, "", address);
}

/** @returns {Partial<View>} */
function viewInAddress() {
  const query = new URLSearchParams(location.search);
  const pageS = pageLengthsS(scene).find((lengthS) => lengthS === Number(query.get("page")));
  return {
    startS: Number(query.get("t")) || 0,
    pageS: pageS ?? Math.min(scene.view.pageS, Math.ceil(scene.setup.durationS)),
  };
}

tracesCanvas.style.setProperty("--channel-count", String(scene.setup.channels.length));
try {
  scene.findings = await loadFindings(scene.setup);
} catch {
  findingsProblem = "The events could not be loaded, so none are shown. Reload the page.";
}
await document.fonts.ready;
fillEventList(scene, showEvent);
connectControls(scene, change);
change(viewInAddress());
new ResizeObserver(() => change({})).observe(tracesCanvas);
onThemeChange(() => {
  scene.colours = palette();
  change({});
});
