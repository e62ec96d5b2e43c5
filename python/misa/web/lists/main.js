// The work lists and the open orders, to read, print and download.

import { element, fill, find } from "../chart/dom.js";
import { momentText } from "../chart/time.js";
import { ask } from "../client/api.js";
import { openPage, outputButtons } from "../client/frame.js";
import { counted } from "../client/wording.js";
import { orderTable, when } from "./order-table.js";
import { sheet } from "./sheet.js";

/** @import { List, OpenOrders } from "./data.js" */

const [kind, owner, span] = ["kind", "owner", "span"].map((name) =>
  find(`[name=${name}]`, HTMLSelectElement),
);

async function workLists() {
  const asked = { kind: kind.value, span: span.value };
  /** @type {{ lists: List[] }} */
  const { lists } = await ask(`lists/printed?${new URLSearchParams(asked)}`);
  // Options that are set anew would close under the pointer.
  const names = ["", ...lists.map(({ name }) => name)];
  if (
    names.join("\n") !== [...owner.options].map(({ value }) => value).join("\n") ||
    !owner.length
  ) {
    const chosen = owner.value;
    const option = (/** @type {string} */ value) =>
      element("option", { value, selected: value === chosen }, value || "All");
    fill(owner, names.map(option));
  }
  if (owner.value) return lists.filter(({ name }) => name === owner.value).map(sheet);
  // Paper is not spent on the idle.
  const busy = lists.filter((one) => one.lines.length + one.overdue.length + one.warnings.length);
  const idle = lists.filter((one) => !busy.includes(one)).map(({ name }) => name);
  return [
    ...busy.map(sheet),
    idle.length > 0 && element("p", { class: "hint screen" }, `No work: ${idle.join(", ")}`),
    !lists.length && element("p", { class: "hint" }, `The plant has no ${asked.kind}s.`),
  ];
}

/** @param {number | null} chance In steps of 5%. Where times stray, nothing is certain. */
function chanceText(chance) {
  if (chance === null) return "";
  return chance === 0 ? "under 5%" : chance === 1 ? "over 95%" : `${Math.round(100 * chance)}%`;
}

async function openOrders() {
  /** @type {OpenOrders} */
  const { orders, time, tick_seconds: tick } = await ask("orders");
  const title = element("h2", {}, `${counted(orders.length, "open order")}, ${momentText(time)}`);
  const table = orderTable(orders, tick, [
    ["Planned finish", (one) => when(momentText, one.finish), "date wide"],
    ["Chance", (one) => chanceText(one.chance), "number wide"],
    ["Steps done", (one) => `${one.done} of ${one.operations}`, "number wide"],
    ["State", (one) => one.state + (one.reason ? `: ${one.reason}` : "")],
  ]);
  return [element("section", { class: "card" }, title, table)];
}

function workbook() {
  if (kind.value === "orders") return "orders.xlsx";
  const asked = new URLSearchParams({ kind: kind.value, span: span.value });
  if (owner.value) asked.set(kind.value === "operator" ? "operator" : "machine", owner.value);
  return `lists.xlsx?${asked}`;
}

function followAddress() {
  const named = location.hash.slice(1);
  if ([...kind.options].some(({ value }) => value === named)) kind.value = named;
}

followAddress();
const refresh = openPage(async () => {
  const isOrders = kind.value === "orders";
  owner.hidden = span.hidden = isOrders;
  fill(find("main"), await (isOrders ? openOrders() : workLists()));
});
find("header form").addEventListener("change", () => {
  history.replaceState(null, "", `#${kind.value}`);
  refresh();
});
addEventListener("hashchange", () => {
  followAddress();
  refresh();
});
find("header .buttons").append(...outputButtons(workbook));
