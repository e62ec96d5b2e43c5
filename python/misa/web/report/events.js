// The control that steps through the events of a simulation or a plant.

import { element, find, onClick } from "../chart/dom.js";
import { ADDED, MOVED } from "../chart/plan.js";

/** @import { Plan } from "../chart/plan.js" */

/**
 * @param {Plan} plan
 * @param {() => void} onStep
 */
export function setUpEvents(plan, onStep) {
  const { views, eventCount } = plan.data;
  if (!eventCount) return;
  const step = (/** @type {number} */ position) => {
    plan.show(position);
    plan.colourBy("changes");
    onStep();
  };
  find("#events").hidden = false;
  find("#colouring").append(element("option", { value: "changes" }, "what moved"));
  const slider = find("#event-slider", HTMLInputElement);
  slider.max = `${views.length - 1}`;
  slider.addEventListener("input", () => step(slider.valueAsNumber));
  onClick("#previous-event", () => step(plan.position - 1));
  onClick("#next-event", () => step(plan.position + 1));
  plan.on(["view"], () => describeEvent(plan));
  describeEvent(plan);
}

/** @param {Plan} plan */
function describeEvent(plan) {
  const { event, position, data } = plan;
  find("#event-slider", HTMLInputElement).valueAsNumber = position;
  find("#previous-event", HTMLButtonElement).disabled = position === 0;
  find("#next-event", HTMLButtonElement).disabled = plan.isFinal;
  find("#event-title").textContent = event
    ? `Step ${event.number} of ${data.eventCount}, at ${plan.time.moment(event.time)}:`
    : "Final plan";
  Object.assign(find("#event-text"), { textContent: event?.text ?? "", title: event?.text ?? "" });

  const placed = plan.orders.flatMap((order) => order.placed);
  const [added, moved] = [ADDED, MOVED].map(
    (change) => placed.filter((index) => plan.change(index) === change).length,
  );
  const late = plan.orders.filter((order) => order.lateness > 0).length;
  const last = data.views[position - 1]?.event?.number;
  const since = event && last && event.number - last > 1 ? ` since step ${last}` : "";
  find("#event-changes").textContent =
    `Operations: ${added} new, ${moved} moved${since} · Orders late: ${late}`;
}
