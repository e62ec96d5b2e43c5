// Wires the parts of the board together.

import { find, onClick } from "../chart/dom.js";
import { Gantt } from "../chart/gantt.js";
import { Orders } from "../chart/orders.js";
import { showWhy } from "../chart/why.js";
import { ask, download, follow } from "../client/api.js";
import { showPages, showProblem, takeProposal } from "../client/frame.js";
import { counted } from "../client/wording.js";
import { setUpAdvice } from "./advice.js";
import { Board } from "./board.js";
import { setUpDragging } from "./drag.js";
import { setUpExports } from "./exports.js";
import { firstOutlook } from "./first.js";
import { setUpHours } from "./hours.js";
import { setUpMarks } from "./marks.js";
import { setUpMissingReports } from "./missing-reports.js";
import { Navigation } from "./navigation.js";
import { linesOf, setUpOperation } from "./operation.js";
import { setUpOrder } from "./order.js";
import { setUpSteps } from "./order-steps.js";
import { blockedCount } from "./phrases.js";
import { Preview } from "./preview.js";
import { setUpQueue } from "./queue.js";
import { setUpQuotes } from "./quote.js";
import { setUpSearch } from "./search.js";
import { setUpTabs } from "./tabs.js";
import { setUpTrouble } from "./trouble.js";

/** @import { Order } from "../chart/data.js" */

/** @param {Board} board */
function showHeadline({ head, present, plan, mayChange }) {
  document.title = `${head.name} · MISA`;
  document.body.classList.toggle("looking", !mayChange);
  find("h1").textContent = head.name;
  const now = plan.time.moment(present.chart.views.at(-1)?.event?.time ?? 0);
  find("#time").textContent = head.live ? now : `Time stands at ${now}`;
  find("#set-time").hidden = head.live;
  const orders = counted(present.open_orders.length, "order");
  const blocked = blockedCount(present);
  const out = blocked ? `, and ${blocked} out of the plan` : "";
  const risky = present.at_risk.length ? `, ${present.at_risk.length} at risk` : "";
  find("#late").textContent = `${present.late_orders} of ${orders} late${risky}${out}`;
  find("#late").classList.toggle("late", present.late_orders + blocked > 0);
  find("#tardiness").textContent = `Total tardiness ${plan.time.duration(present.total_tardiness)}`;
  find("#colouring [value=changes]").hidden = plan.data.views.length < 2;
}

/** @param {Board} board */
function assemble(board) {
  const { plan } = board;
  const gantt = new Gantt(plan);
  const navigation = new Navigation(board, gantt);
  const showTab = setUpTabs(board, navigation);
  const reveal = (/** @type {Order} */ order) => {
    showTab("gantt");
    plan.choose(order);
    gantt.reveal(order);
  };
  const preview = new Preview(board, reveal);
  plan.on(["view"], () => showHeadline(board));
  plan.on(["view", "choice"], () => showWhy(plan));
  gantt.linesOf = (index) => linesOf(board, index);
  setUpMarks(board, gantt);
  setUpDragging(board, gantt, preview);
  for (const setUp of [
    setUpOperation,
    setUpOrder,
    setUpAdvice,
    setUpTrouble,
    setUpHours,
    setUpExports,
    setUpQueue,
    setUpQuotes,
  ])
    setUp(board, preview);
  const openOrder = setUpSteps(board, preview, reveal);
  setUpMissingReports(board, preview, openOrder);
  // After the cards, whose height decides how far it must scroll to the chosen order.
  new Orders(
    plan,
    (order) => (order === plan.chosen ? plan.choose(null) : reveal(order)),
    ({ name }) => board.orders.get(name)?.blocked === null,
  );
  setUpSearch(plan, {
    order: openOrder,
    resource(name) {
      showTab("gantt");
      navigation.toResources([name]);
    },
    operation(index) {
      showTab("gantt");
      navigation.toOperation(index);
      gantt.canvas.focus();
    },
  });
  onClick("#save-orders", () => download("orders.xlsx").catch(showProblem));
  onClick("#clear", () => plan.choose(null));
  document.addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || find("dialog", HTMLDialogElement).open) return;
    if (preview.card.hidden) plan.choose(null);
    else find("#discard").click();
  });
  plan.tell("view");
  navigation.toNow();
  gantt.paint();
  const linked = new URLSearchParams(location.search).get("order");
  if (linked) openOrder(linked);
  const proposal = takeProposal();
  if (proposal) preview.offer(proposal);
}

/** @type {Board | null} */
let board = null;
let wasCutOff = false;
showPages();
follow(
  async (head) => {
    if (board) await board.hear(head);
    else {
      board = new Board(head, (await firstOutlook) ?? (await ask("board")));
      document.body.dataset.state = "ready";
      assemble(board);
    }
    if (wasCutOff) showProblem(null);
    wasCutOff = false;
  },
  (error) => {
    wasCutOff = true;
    showProblem(error, board ? " The plan on show may be out of date." : "");
  },
);
