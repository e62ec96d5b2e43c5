// The places on the board where a feature puts its button, card, banner or view.

import { button, element, fill, find } from "../chart/dom.js";
import { sentence } from "../client/api.js";

/** @type {(words: string, act: () => void, id?: string) => void} */
export const addAction = (words, act, id) => find("#undo").before(button(words, act, { id }));

/** @param {HTMLElement} card */
export const addCard = (card) => find("#trouble").before(card);

/** A box above the chart, which is hidden while it is empty. */
export const addBanner = () => find("#banners").appendChild(element("div", { role: "status" }));

/**
 * A view in place of the chart. It is drawn only while on show, and then after each event.
 * @param {string} name
 * @param {string} words
 * @param {(panel: HTMLElement) => Promise<unknown>} draw
 */
export function addTab(name, words, draw) {
  const panel = element("section", { id: name, class: "card", "aria-label": words, hidden: true });
  const tab = { id: `show-${name}`, "aria-controls": name, "aria-pressed": "false" };
  find("aside").before(panel);
  find(".tabs").append(element("button", tab, words));
  panel.addEventListener("draw", () =>
    draw(panel).catch((error) =>
      fill(panel, [element("p", { class: "problem" }, sentence(error))]),
    ),
  );
}

/** @param {string} href */
export function useStyles(href) {
  document.head.append(element("link", { rel: "stylesheet", href }));
}
