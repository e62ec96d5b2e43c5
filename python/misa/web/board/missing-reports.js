// The view of the reports that are missing, each with the buttons to make it.

import { button, element, fill, find } from "../chart/dom.js";
import { brief } from "../chart/words.js";
import { ask } from "../client/api.js";
import { quantityText } from "../client/quantity.js";
import { capital, counted } from "../client/wording.js";
import { Reporting } from "./reporting.js";
import { addTab } from "./slots.js";

/** @import { Board } from "./board.js" */
/** @import { Preview } from "./preview.js" */
/** @import { MissingReport } from "./step.js" */

// So many are drawn at a time. A shop that sends no reports misses thousands.
const PAGE = 100;

/**
 * @param {Board} board
 * @param {Preview} preview
 * @param {(name: string) => void} openOrder
 */
export function setUpMissingReports(board, preview, openOrder) {
  const { plan } = board;
  let [shown, comesBack] = [PAGE, false];
  const reporting = new Reporting(board, preview, () => {
    comesBack = true;
  });

  /** @param {MissingReport} one */
  function row(one) {
    const pieces = quantityText(one);
    const facts = [
      [one.machine, ...one.resources].join(", "),
      pieces && `Quantity ${pieces}`,
      ...Object.values(one.carried).map(brief),
    ];
    const since = plan.time.moment(plan.time.read(one.since));
    return element(
      "li",
      { "aria-label": one.operation },
      element(
        "div",
        {},
        button(one.operation, () => openOrder(one.order), { class: "link" }),
        element("small", {}, facts.filter(Boolean).join(" · ")),
      ),
      element(
        "div",
        {},
        element("span", { "data-state": one.state }, capital(one.state)),
        element("small", {}, `${capital(one.missing)} expected ${since}`),
      ),
      element("div", { class: "buttons changes" }, ...reporting.buttons(one)),
    );
  }

  /**
   * @param {HTMLElement} panel
   * @param {MissingReport[]} reports
   */
  function draw(panel, reports) {
    const { length } = reports;
    const more = () => {
      shown += PAGE;
      draw(panel, reports);
    };
    const title = length ? `${counted(length, "report")} missing` : "No report is missing";
    fill(panel, [
      element("div", { class: "bar" }, element("h2", {}, title)),
      element("ul", {}, ...reports.slice(0, shown).map(row)),
      length > shown && button("Show more", more),
    ]);
  }

  addTab("missing", "Missing reports", async (panel) =>
    draw(panel, (await ask("missing-reports")).reports),
  );
  // The preview of a report is shown on the chart, and the next report is made here again.
  plan.on(["view"], () => {
    if (!comesBack || board.previewing) return;
    comesBack = false;
    find("#show-missing").click();
  });
}
