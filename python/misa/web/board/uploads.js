// The dialog that takes the files of an enquiry.

import { element, fill, find, onClick } from "../chart/dom.js";
import { ask, formOf } from "../client/api.js";
import { field, openDialog, text, tick } from "./dialog.js";
import { chanceText, delayList, listOf, noteList } from "./phrases.js";

/** @import { Time } from "../chart/time.js" */
/** @import { Board } from "./board.js" */
/** @import { Change, Quote } from "./outlook.js" */
/** @import { Preview } from "./preview.js" */

/**
 * @param {Board} board
 * @param {Preview} preview
 */
export function setUpUploads(board, preview) {
  /** @type {Change | null} */
  let enquiry = null;
  const card = find("#quote");
  onClick("#ask-quote", () => {
    const fields = [
      ...fileFields("The new orders, with their bills of materials and routings"),
      tick("skip_known", "Leave out the orders that the plant has already", true),
      field("Prefix", element("input", { name: "prefix" }), "Goes before the new orders' names."),
    ];
    const submit = async (/** @type {FormData} */ values) => {
      const [files, map] = await filesOf(values);
      const terms = { map, skip_known: values.has("skip_known"), prefix: text(values, "prefix") };
      const quote = await ask("quote", formOf(files, { ...terms, at: board.at }));
      enquiry = { route: "add", files, fields: terms };
      fill(find("#offers"), quoteLines(board.plan.time, quote));
      card.hidden = false;
      setTimeout(() => find("#accept").focus());
    };
    openDialog("Ask for a quote", fields, submit, "Quote");
  });
  onClick("#close-quote", () => card.toggleAttribute("hidden", true));
  onClick("#accept", () => {
    card.hidden = true;
    if (enquiry) preview.offer(enquiry);
  });
}

/** @param {string} title */
function fileFields(title) {
  return [
    field(
      title,
      element("input", { type: "file", name: "files", multiple: true, required: true }),
      "One workbook, or a CSV file for each table.",
    ),
    field(
      "Map",
      element("input", { type: "file", name: "map", accept: ".toml" }),
      "Only if the columns have changed. The plant remembers its map.",
    ),
  ];
}

/**
 * Copies, so that Apply sends what was previewed even if a file is saved again meanwhile.
 * @param {FormData} values
 * @returns {Promise<[File[], string | undefined]>}
 */
async function filesOf(values) {
  const chosen = /** @type {File[]} */ (values.getAll("files"));
  const copies = chosen.map(async (file) => new File([await file.arrayBuffer()], file.name));
  const map = /** @type {File} */ (values.get("map"));
  return [await Promise.all(copies), map.name ? await map.text() : undefined];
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
    const words = [name, " can be promised for ", element("b", {}, time.moment(safe))];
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
