// A machine's list, which a supervisor puts into another order.

import { button, element, fill, find } from "../chart/dom.js";
import { Refused } from "../client/api.js";
import { field, openDialog, select } from "./dialog.js";
import { eventOf } from "./preview.js";
import { addAction, useStyles } from "./slots.js";

/** @import { Board } from "./board.js" */
/** @import { Preview } from "./preview.js" */
/** @typedef {{ names: string[], isQueued: boolean, row: HTMLElement }} Turn */

// So many turns are listed at first, and so many more on request.
const PAGE = 15;
// In pixels: a pointer this near the end of the list scrolls it.
const SCROLL_EDGE = 24;

/**
 * @param {Board} board
 * @param {Preview} preview
 */
export function setUpQueue(board, preview) {
  const { plan } = board;
  useStyles("/web/board/queue.css");
  const open = () => openQueue(board, preview);
  addAction("Queue…", open, "queue");
  find("#operation .buttons").append(button("Queue…", open));
  // The lines of the row names are made anew with each view.
  find("#names").addEventListener("dblclick", ({ target }) => {
    const name = target instanceof Element && target.textContent;
    const machine = machinesOf(board).find((one) => plan.resources[one].name === name);
    if (machine !== undefined && board.mayChange && !board.previewing)
      openQueue(board, preview, machine);
  });
}

/**
 * @param {Board} board
 * @param {Preview} preview
 * @param {number} [first] The machine to begin with. By default, that of the picked operation.
 */
function openQueue(board, preview, first) {
  const { plan } = board;
  const machines = machinesOf(board);
  const names = machines.map((one) => plan.resources[one].name);
  const busy = machines.find((one) => waitingOn(board, one).length > 1);
  const wanted = first ?? (plan.picked === null ? busy : plan.machine[plan.picked]);
  const chooser = /** @type {HTMLSelectElement} */ (
    select("machine", names, names[machines.indexOf(wanted ?? -1)])
  );
  const list = element("ol", { class: "queue" });
  const hint = element("p", { class: "hint" });
  const more = button("Show more", () => show(list.children.length + PAGE), { class: "link" });
  const free = button("Free the queue", () => {
    find("dialog", HTMLDialogElement).close();
    preview.offer(eventOf("queue", { machine: chooser.value, operations: [] }));
  });
  /** @type {Turn[]} */
  let turns = [];

  function choose() {
    // The list keeps what it has read, so a plan that moves on meanwhile does not disturb it.
    const waiting = waitingOn(board, machines[names.indexOf(chooser.value)]);
    turns = waiting.map((members) => turnOf(board, members));
    const queued = turns.map(({ isQueued }) => isQueued).lastIndexOf(true);
    const picked = waiting.findIndex((members) => members.includes(plan.picked ?? -1));
    free.hidden = queued < 0;
    hint.textContent = turns.length
      ? "Drag the work into its order. That holds down to the last line that you change."
      : "No work is waiting for this machine.";
    fill(list, []);
    show(Math.max(PAGE, queued + 2, picked + 2));
  }

  /** @param {number} count */
  function show(count) {
    list.append(...turns.slice(list.children.length, count).map(({ row }) => row));
    more.hidden = count >= turns.length;
  }

  function operations() {
    const order = [...list.children].flatMap((row) => turns.filter((turn) => turn.row === row));
    const last = order.map((turn, at) => turn.isQueued || turn !== turns[at]).lastIndexOf(true);
    if (last < 0) throw new Refused(422, "Nothing has moved yet. Drag a line, or use its arrows.");
    return order.slice(0, last + 1).flatMap((turn) => turn.names);
  }

  chooser.addEventListener("change", choose);
  choose();
  const below = element("div", { class: "buttons queue-actions" }, more, free);
  openDialog("A machine's queue", [field("Machine", chooser), hint, list, below], async () =>
    preview.propose(eventOf("queue", { machine: chooser.value, operations: operations() })),
  );
}

/** @param {Board} board */
function machinesOf({ plan }) {
  return plan.data.rows.filter((row) => plan.resources[row].kind === "machine");
}

/**
 * The work that has not begun, in its planned order. Each entry is one operation, or a load.
 * @param {Board} board
 * @param {number} machine
 */
function waitingOn({ plan, shown }, machine) {
  return [...plan.machine.keys()]
    .filter((index) => plan.machine[index] === machine && shown.choices[index]?.length)
    .sort((a, b) => plan.start[a] - plan.start[b] || plan.end[a] - plan.end[b])
    .map((index) => ({ index, members: plan.loads.get(index) ?? [index] }))
    .flatMap(({ index, members }) => (members[0] === index ? [members] : []));
}

/**
 * @param {Board} board
 * @param {number[]} members
 * @returns {Turn}
 */
function turnOf({ plan, shown }, members) {
  const names = members.map((index) => plan.operations.name[index]);
  const isQueued = members.some((index) => shown.queued.includes(index));
  const orders = members.map((index) => plan.orderOf(index));
  const due = Math.min(...orders.map((order) => order.due ?? Infinity));
  const isPinned = members.some((index) => shown.pinned.includes(index));
  const start = plan.time.moment(plan.start[members[0]]);
  const title = names.join(", ");
  const grip = element("span", { class: "grip", "aria-hidden": "true" }, "⠿");
  const row = element(
    "li",
    { class: isQueued && "queued" },
    grip,
    element(
      "div",
      {},
      element("b", {}, title),
      orders.some(({ lateness }) => lateness > 0) && element("span", { class: "late" }, " late"),
      element("span", { class: "hint" }, isQueued && " queued", isPinned && " pinned"),
      element("small", {}, start, due < Infinity && ` · due ${plan.time.due(due)}`),
    ),
    // Its neighbour is the one that moves, so that the button keeps the focus.
    button("↑", () => pass(row, row.previousElementSibling), { "aria-label": `Move ${title} up` }),
    button("↓", () => pass(row, row.nextElementSibling), { "aria-label": `Move ${title} down` }),
  );
  row.addEventListener("pointerdown", (press) => {
    // A finger drags by the grip alone, as it must be able to scroll the list.
    const isGrab = press.pointerType === "mouse" ? press.button === 0 : press.target === grip;
    if (isGrab && !(press.target instanceof HTMLButtonElement)) drag(row, press);
  });
  return { names, isQueued, row };
}

/**
 * Takes a row past its neighbour.
 * @param {HTMLElement} row
 * @param {Element | null} neighbour
 */
function pass(row, neighbour) {
  if (!neighbour) return;
  if (neighbour === row.previousElementSibling) row.after(neighbour);
  else row.before(neighbour);
  if (!row.matches(".dragged")) row.scrollIntoView({ block: "nearest" });
}

/**
 * @param {HTMLElement} row
 * @param {PointerEvent} press
 */
function drag(row, press) {
  const list = /** @type {HTMLElement} */ (row.parentElement);
  const middle = (/** @type {Element} */ other) => {
    const { top, bottom } = other.getBoundingClientRect();
    return (top + bottom) / 2;
  };
  row.setPointerCapture(press.pointerId);
  row.classList.add("dragged");
  row.onpointermove = ({ clientY }) => {
    const { top, bottom } = list.getBoundingClientRect();
    const y = Math.max(top, Math.min(bottom, clientY));
    if (y < top + SCROLL_EDGE) list.scrollTop -= SCROLL_EDGE / 2;
    if (y > bottom - SCROLL_EDGE) list.scrollTop += SCROLL_EDGE / 2;
    while (row.previousElementSibling && y <= middle(row.previousElementSibling))
      pass(row, row.previousElementSibling);
    while (row.nextElementSibling && y >= middle(row.nextElementSibling))
      pass(row, row.nextElementSibling);
  };
  row.onlostpointercapture = () => {
    row.onpointermove = null;
    row.classList.remove("dragged");
  };
}
