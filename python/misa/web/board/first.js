// Asks for the plan while the other modules are still loading. If that fails, they ask again.
// A large plan comes as a sketch, so that it is on show while its causes are worked out.

import { ask } from "../client/api.js";

/** @type {Promise<import("./outlook.js").Outlook | null>} */
export const firstOutlook = ask("board?sketch=true").catch(() => null);
