// The phone: quotes a typed order, or the orders of a file, and can accept them.

import { button, element, fill, find, onClick } from "../chart/dom.js";
import { ask, formOf, sentence } from "../client/api.js";
import { field, openDialog, text, tick } from "./dialog.js";
import { chanceText, delayList, listOf, noteList } from "./phrases.js";
import { eventOf } from "./preview.js";

/** @import { Child } from "../chart/dom.js" */
/** @import { Time } from "../chart/time.js" */
/** @import { Board } from "./board.js" */
/** @import { Change, Quote } from "./outlook.js" */
/** @import { Preview } from "./preview.js" */
/** @typedef {{ item?: string, quantity?: number, due?: string, order?: string }} Typed */

/**
 * @param {Board} board
 * @param {Preview} preview
 */
export function setUpQuotes(board, preview) {
  const card = find("#quote");
  const close = () => card.toggleAttribute("hidden", true);

  /**
   * @param {Child[]} lines
   * @param {[words: string, change: Change][]} choices The first is the advisable one.
   * @param {() => void} [again]
   */
  const show = (lines, choices, again, title = "Quote") => {
    const accepting = choices.map(([words, change], place) => {
      const accept = () => {
        close();
        preview.offer(change);
      };
      return button(words, accept, place ? {} : { id: "accept", class: "primary" });
    });
    find("#quote h2").textContent = title;
    fill(find("#offers"), lines);
    const others = [again && button("Change", again), button("Close", close)];
    fill(find("#quote .buttons"), [...accepting, ...others]);
    card.hidden = false;
    setTimeout(() => accepting[0].focus());
  };

  const askOfFile = (reason = "") => {
    const files = element("input", { type: "file", name: "files", multiple: true, required: true });
    const fields = [
      reason && element("p", { class: "hint" }, `No item can be typed: ${reason}`),
      field("The new orders, with their routings", files, "One workbook, or CSV files."),
      field(
        "How to read them",
        element("input", { type: "file", name: "map", accept: ".toml" }),
        "Only if you were given a file for changed columns.",
      ),
      tick("skip_known", "Leave out the orders that the plant has already", true),
      field("Prefix", element("input", { name: "prefix" }), "Goes before the new orders' names."),
    ];
    const submit = async (/** @type {FormData} */ values) => {
      // Copies, so that Apply sends what was quoted even if a file is saved again meanwhile.
      const chosen = /** @type {File[]} */ (values.getAll("files"));
      const copies = chosen.map(async (file) => new File([await file.arrayBuffer()], file.name));
      const files = await Promise.all(copies);
      const rules = /** @type {File} */ (values.get("map"));
      const map = rules.name ? await rules.text() : undefined;
      const terms = { map, skip_known: values.has("skip_known"), prefix: text(values, "prefix") };
      const quote = await ask("quote", formOf(files, { ...terms, at: board.at }));
      show(quoteLines(board.plan.time, quote), [
        ["Accept", { route: "add", files, fields: terms }],
      ]);
    };
    openDialog("Quote the orders of a file", fields, submit, "Quote");
  };

  const askOfItem = async (/** @type {Typed} */ last = {}) => {
    const { time } = board.plan;
    const known = element("datalist", { id: "known-items" });
    const input = (/** @type {keyof Typed} */ name, attributes = {}) =>
      element("input", { name, value: last[name], autocomplete: "off", ...attributes });
    const fields = [
      field("Item", input("item", { list: known.id, required: true })),
      known,
      field("Quantity", input("quantity", { type: "number", step: "any", required: true })),
      field(
        "Wanted by",
        input("due", time.dated ? { type: "date", max: "9999-12-31" } : { type: "number" }),
        "Leave it empty for the earliest date.",
      ),
      field("Order number", input("order"), "If there is one yet."),
      button("From a file instead…", () => askOfFile(), { id: "quote-file" }),
    ];
    const submit = async (/** @type {FormData} */ values) => {
      const [item, due, order] = ["item", "due", "order"].map((name) => text(values, name));
      const typed = { item, quantity: Number(values.get("quantity")), due, order };
      /** @type {Quote} */
      const quote = await ask("items/quote", { ...typed, at: board.at });
      const title = `${typed.quantity.toLocaleString("en")} × ${item}`;
      const choices = choicesFor(time, typed, quote.offers[0]);
      show(answerLines(time, quote), choices, () => askOfItem(typed), title);
    };
    openDialog("Quote an order", fields, submit, "Quote");
    try {
      /** @type {{ items: string[], reason: string | null }} */
      const { items, reason } = await ask("items");
      if (reason && known.closest("dialog")?.open) askOfFile(reason);
      fill(
        known,
        items.map((value) => element("option", { value })),
      );
    } catch (error) {
      known.after(element("p", { class: "problem" }, sentence(error)));
    }
  };
  onClick("#ask-quote", () => askOfItem());
}

/**
 * A date that cannot be promised safely is accepted only on purpose.
 * @param {Time} time
 * @param {Typed} typed
 * @param {Quote["offers"][number]} offer
 * @returns {[string, Change][]}
 */
function choicesFor(time, typed, { asked, safe }) {
  /** @type {(due: unknown) => Change} */
  const adding = (due) => eventOf("add", { ...typed, due });
  if (safe === null) return [["Accept without a promise", adding(typed.due)]];
  if (asked !== null && time.read(safe) <= time.read(asked)) return [["Accept", adding(typed.due)]];
  const day = typeof safe === "string" ? safe.slice(0, "2027-03-01".length) : safe;
  /** @type {[string, Change][]} */
  const choices = [["Accept for the safe date", adding(day)]];
  if (asked !== null) choices.push(["Accept as asked", adding(typed.due)]);
  return choices;
}

/**
 * For a typed order: what to tell the caller.
 * @param {Time} time
 * @param {Quote} quote
 */
function answerLines(time, { offers: [offer], delays, notes }) {
  /** @type {(words: string, name?: string) => HTMLElement} */
  const line = (words, name) => element("p", { class: name }, words);
  if (offer.promise === null || offer.rushed === null || offer.safe === null)
    return [line(`No date can be promised: ${offer.blocked}.`, "late"), noteList(notes)];
  const [safe, planned, fast] = [offer.safe, offer.promise, offer.rushed].map((when) =>
    time.read(when),
  );
  /** @type {HTMLElement[]} */
  const lines = [
    element("p", {}, "Safe date: ", element("b", {}, time.moment(time.fullHour(safe)))),
  ];
  const due = offer.asked === null ? null : time.read(offer.asked);
  if (due !== null && safe <= due) lines.push(line(`In time for ${time.due(due)}.`));
  else if (due !== null) {
    lines.push(line(`That is ${time.duration(safe - due)} after ${time.due(due)}.`, "late"));
    if (offer.chance !== null)
      lines.push(line(`Chance for ${time.due(due)}: ${chanceText(offer.chance)}.`));
    if (fast < planned) lines.push(line(`Rushed, it finishes ${time.moment(fast)}.`));
  }
  return [...lines, delayList(time, "Rushing would delay", delays), noteList(notes)];
}

/**
 * @param {Time} time
 * @param {Quote} quote
 */
function quoteLines(time, { offers, delays, notes }) {
  /** @param {Quote["offers"][number]} offer */
  const line = ({ order, asked, promise, rushed, blocked, safe: date, chance }) => {
    const name = element("b", {}, order);
    if (promise === null || rushed === null || date === null)
      return [name, ` cannot be planned: ${blocked}`];
    const [safe, planned, fast] = [date, promise, rushed].map((when) => time.read(when));
    const words = [
      name,
      " can be promised for ",
      element("b", {}, time.moment(time.fullHour(safe))),
    ];
    if (asked === null) return words;
    const due = time.read(asked);
    if (safe <= due) return [...words, `, in time for ${time.due(due)}.`];
    return [
      ...words,
      element("span", { class: "late" }, `, ${time.duration(safe - due)} after ${time.due(due)}.`),
      ...(planned < safe ? [` If all goes to plan, it finishes ${time.moment(planned)}.`] : []),
      ...(chance === null ? [] : [` Its chance of being on time is ${chanceText(chance)}.`]),
      fast < planned ? ` Rushed, it finishes ${time.moment(fast)}.` : " Rushing gains nothing.",
    ];
  };
  return [
    listOf("Without making any accepted order late, or later", offers, line),
    delayList(time, "Rushing would delay", delays),
    noteList(notes),
  ];
}
