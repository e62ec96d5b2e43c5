// Wires the parts of the report together.

import { find, onClick } from "../chart/dom.js";
import { Gantt } from "../chart/gantt.js";
import { Orders } from "../chart/orders.js";
import { Plan } from "../chart/plan.js";
import { showWhy } from "../chart/why.js";
import { showChain } from "./chain.js";
import { setUpEvents } from "./events.js";

function openReport() {
  const plan = new Plan(JSON.parse(find("#data").textContent ?? ""));
  if (plan.orders.every((order) => order.due === null)) plan.colourBy("order");
  plan.on(["view", "choice"], () => showWhy(plan));
  plan.on(["view", "choice"], () => showChain(plan));
  setUpEvents(plan, () => plan.event && gantt.viewport.follow(plan.event.time));
  new Orders(plan, (order) => {
    plan.choose(order === plan.chosen ? null : order);
    if (plan.chosen) gantt.reveal(order);
  });
  const gantt = new Gantt(plan);
  onClick("#clear", () => plan.choose(null));
  document.addEventListener("keydown", (event) => event.key === "Escape" && plan.choose(null));
}

openReport();
