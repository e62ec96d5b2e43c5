// Switches between the chart, the load and the history. The last two are read only while on show.

import { element, fill, find, onClick } from "../chart/dom.js";
import { ask, sentence } from "../client/api.js";
import { drawHistory } from "./history.js";
import { drawLoad } from "./load.js";

/** @import { Board } from "./board.js" */
/** @import { Navigation } from "./navigation.js" */
/** @typedef {"gantt" | "load" | "history"} Tab */

/** @type {Tab[]} */
const TABS = ["gantt", "load", "history"];

/**
 * Gives the function that shows a tab.
 * @param {Board} board
 * @param {Navigation} navigation
 */
export function setUpTabs(board, navigation) {
  /** @type {Tab} */
  let current = "gantt";

  async function refresh() {
    const [tab, panel] = [current, find(`#${current}`)];
    if (tab === "gantt") return;
    try {
      const answer = await ask(tab);
      if (tab === "history") return drawHistory(panel, board.plan.time, answer.events);
      drawLoad(panel, answer, ({ names, since, until }) => {
        show("gantt");
        navigation.toResources(names, [since, until]);
      });
    } catch (error) {
      fill(panel, [element("p", { class: "problem" }, sentence(error))]);
    }
  }

  /** @param {Tab} tab */
  function show(tab) {
    if (tab === current) return;
    current = tab;
    for (const one of TABS) {
      find(`#${one}`).hidden = one !== tab;
      find(`#show-${one}`).ariaPressed = `${one === tab}`;
    }
    if (tab === "gantt") navigation.gantt.layOut();
    refresh();
  }

  for (const tab of TABS) onClick(`#show-${tab}`, () => show(tab));
  // Only the chart can show a preview.
  board.plan.on(["view"], () => (board.previewing ? show("gantt") : refresh()));
  return show;
}
