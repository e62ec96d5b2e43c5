// Saves a file from the API. A plain link would not do, as it cannot carry the token.

import { ask } from "./api.js";

// Long enough for a browser that first asks where to save.
const KEPT_MILLISECONDS = 600_000;

/**
 * It throws `Refused`, as `ask` does.
 * @param {string} route Under /api/.
 */
export async function download(route) {
  /** @type {File} */
  const file = await ask(route);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(file);
  link.download = file.name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEPT_MILLISECONDS);
}
