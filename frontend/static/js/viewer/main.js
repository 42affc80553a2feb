/** The viewer on its own. */

import { assembleViewer } from "./assemble.js";

await assembleViewer().viewer.start();
