/** Puts the viewer together from its parts. */

/** @import {Command} from "./keys.js" */
/** @import {Lane, Setup} from "./types.js" */

import { byId, pageData } from "../dom.js";
import { EventList } from "./event-list.js";
import { lanesIn } from "./items.js";
import { Keys } from "./keys.js";
import { MontageEditor } from "./montage-editor.js";
import { displayCommands, movingCommands, selectRow } from "./navigation.js";
import { Pointer } from "./pointer.js";
import { removeRuler, rulerByKeys } from "./ruler.js";
import { connectToolbar, copyLink } from "./toolbar.js";
import { Viewer } from "./viewer.js";

/**
 * @param {Lane[]} [ownLanes] to go above the others
 * @returns {{viewer: Viewer, keys: Keys, list: EventList, pointer: Pointer}} not yet started
 */
export function assembleViewer(ownLanes = []) {
  /** @type {Setup} */
  const setup = pageData("viewer-setup");
  const viewer = new Viewer(setup, [...ownLanes, ...lanesIn(setup)]);
  const keys = new Keys(viewer.stage);
  const list = new EventList(viewer);
  connectToolbar(viewer);
  keys.add("Moving", [...movingCommands(viewer), ...list.commands()]);
  keys.add("Display", [...displayCommands(viewer), ...toolCommands(viewer, keys)]);
  viewer.upcoming = () => (list.isSelectionOnPage() ? list.neighbour(1) : undefined);
  return { viewer, keys, list, pointer: new Pointer(viewer, keys) };
}

/**
 * @param {Viewer} viewer
 * @param {Keys} keys
 * @returns {Command[]}
 */
function toolCommands(viewer, keys) {
  const editor = new MontageEditor(viewer);
  /** @param {string} id */
  const open = (id) => () => byId(id, HTMLDialogElement).showModal();
  const letGo = () => {
    const { ruler, selected } = viewer.scene;
    if (ruler) removeRuler(viewer);
    else if (selected) viewer.select(null);
    else selectRow(viewer, null);
  };
  return [
    {
      id: "montage",
      keys: ["Shift+M"],
      does: "Edit and save the montage",
      run: () => editor.open(),
    },
    { id: "display", keys: ["Shift+V"], does: "Display settings", run: open("display-dialog") },
    { keys: ["T"], does: "Ruler, on the selected channel", run: () => rulerByKeys(viewer, keys) },
    {
      id: "link",
      keys: ["Shift+L"],
      does: "Copy a link to this view",
      run: () => copyLink(viewer),
    },
    { keys: ["Escape"], does: "Let go of the ruler, event or channel", run: letGo },
    { id: "help", keys: ["?"], does: "These keys", run: open("keys-dialog") },
  ];
}
