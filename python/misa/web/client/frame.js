// What the planner's pages share: the bar that links them, following the plant, and their outputs.

import { button, element, fill, find } from "../chart/dom.js";
import { download, follow, Refused, sentence } from "./api.js";

/** @import { Child } from "../chart/dom.js" */
/** @import { Head } from "./api.js" */
/** @typedef {{ route: string, fields: Record<string, unknown>, heading?: string }} Proposal */

const PAGES = {
  "/": "Board",
  "/floor": "Floor",
  "/lists": "Lists",
  "/scenarios": "What if",
  "/materials": "Materials",
  "/review": "Review",
  "/plant": "Plant",
};
const BAD_INPUT = 422;
const PROPOSAL = "misa-proposal";

/**
 * Puts the bar at the top, once. A tablet on the floor has no use for it.
 * @param {Head} [head]
 */
export function showPages(head) {
  if (head?.role === "floor" || document.querySelector("#pages")) return;
  const links = Object.entries(PAGES).map(([href, words]) =>
    element("a", { href, "aria-current": href === location.pathname && "page" }, words),
  );
  document.body.prepend(element("nav", { id: "pages", "aria-label": "Pages" }, ...links));
}

/**
 * Draws a page at first and after each event, and gives a function that draws it again.
 * @param {(head: Head) => Promise<unknown>} draw
 */
export function openPage(draw) {
  const { body } = document;
  const connection = element("p", { id: "connection", class: "problem", role: "alert" });
  body.dataset.state = "loading";
  body.prepend(connection);
  body.append(element("dialog", { "aria-labelledby": "dialog-title" }));
  showPages();

  /** @type {Head | null} */
  let known = null;
  /** @type {number | null | undefined} */
  let drawn;
  // One drawing at a time, so that a slow answer never replaces a newer one.
  let drawing = Promise.resolve();
  const refresh = () => {
    const next = drawing.then(async () => {
      if (known === null) return;
      const head = known;
      try {
        await draw(head);
        drawn = head.event;
        showProblem(null);
      } catch (error) {
        // Bad input would only be refused again.
        drawn = error instanceof Refused && error.status === BAD_INPUT ? head.event : undefined;
        showProblem(error);
      }
      body.dataset.state = "ready";
    });
    drawing = next.catch(() => {});
    return next;
  };
  follow(
    async (head) => {
      known = head;
      body.classList.toggle("looking", head.role !== "planner");
      find("body > header").dataset.plant = head.name;
      if (head.event !== drawn) await refresh();
    },
    (error) => {
      drawn = undefined;
      showProblem(error);
    },
  );
  return refresh;
}

/**
 * At the top of the page. The same words are not set again, as a screen reader would repeat them.
 * @param {unknown} error Null takes it away.
 */
export function showProblem(error, remark = "") {
  const [place, words] = [find("#connection"), error ? sentence(error) + remark : ""];
  if (place.textContent !== words) place.textContent = words;
}

/** @param {() => string} route Of the workbook, under /api/. */
export function outputButtons(route) {
  return [
    button("Print", () => print()),
    button("Excel", () => download(route()).catch(showProblem)),
  ];
}

/**
 * Goes to the board, which previews the change.
 * @param {Proposal} change
 */
export function previewOnBoard(change) {
  sessionStorage.setItem(PROPOSAL, JSON.stringify(change));
  location.assign("/");
}

/**
 * The change that another page has left for the board, once.
 * @returns {Proposal | null}
 */
export function takeProposal() {
  try {
    const left = sessionStorage.getItem(PROPOSAL);
    sessionStorage.removeItem(PROPOSAL);
    return JSON.parse(left ?? "null");
  } catch {
    return null;
  }
}

/** @param {string} order */
export function orderLink(order) {
  return element("a", { class: "name", href: `/?${new URLSearchParams({ order })}` }, order);
}

/**
 * @template Row
 * @param {[title: string, cell: (row: Row) => Child | Child[], className?: string][]} columns
 * @param {Row[]} rows
 */
export function table(columns, rows) {
  const titles = columns.map(([title, , name]) => element("th", { class: name }, title));
  const cells = (/** @type {Row} */ row) =>
    columns.map(([, cell, name]) => element("td", { class: name }, ...[cell(row)].flat()));
  const lines = rows.map((row) => element("tr", {}, ...cells(row)));
  const head = element("thead", {}, element("tr", {}, ...titles));
  const whole = element("table", {}, head, fill(element("tbody"), lines));
  return element("div", { class: "scroll" }, whole);
}
