// Switches between the chart and the views that take its place, such as the load and the history.

import { find } from "../chart/dom.js";
import { ask } from "../client/api.js";
import { drawHistory } from "./history.js";
import { drawLoad } from "./load.js";
import { addTab } from "./slots.js";

/** @import { Board } from "./board.js" */
/** @import { Navigation } from "./navigation.js" */

/**
 * Gives the function that shows a tab.
 * @param {Board} board
 * @param {Navigation} navigation
 */
export function setUpTabs(board, navigation) {
  let current = "gantt";
  const refresh = () => find(`#${current}`).dispatchEvent(new Event("draw"));

  /** @param {string} tab */
  function show(tab) {
    if (tab === current) return;
    for (const one of [current, tab]) {
      find(`#${one}`).hidden = one !== tab;
      find(`#show-${one}`).ariaPressed = `${one === tab}`;
    }
    current = tab;
    if (tab === "gantt") navigation.gantt.layOut();
    refresh();
  }

  addTab("load", "Load", async (panel) =>
    drawLoad(panel, await ask("load"), ({ names, since, until }) => {
      show("gantt");
      navigation.toResources(names, [since, until]);
    }),
  );
  addTab("history", "History", async (panel) =>
    drawHistory(panel, board.plan.time, (await ask("history")).events),
  );
  find(".tabs").addEventListener("click", ({ target }) =>
    show((target instanceof Element && target.getAttribute("aria-controls")) || current),
  );
  // Only the chart can show a preview.
  board.plan.on(["view"], () => (board.previewing ? show("gantt") : refresh()));
  return show;
}
