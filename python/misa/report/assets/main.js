// Wires the parts of the page together.

function start() {
  const plan = new Plan(JSON.parse(document.getElementById("data").textContent));
  if (plan.orders.every((order) => order.due === null)) plan.colourBy("order");
  d3.select("#colouring").property("value", plan.colouring);
  plan.on("view.why choice.why", () => showWhy(plan));
  plan.on("view.legend choice.legend colouring.legend", () => drawLegend(plan));
  drawLegend(plan);
  setUpEvents(plan, () => plan.event && gantt.follow(plan.event.time));
  new Orders(plan, (order) => {
    plan.choose(order === plan.chosen ? null : order);
    if (plan.chosen) gantt.reveal(order);
  });
  const gantt = new Gantt(plan);
  d3.select("#clear").on("click", () => plan.choose(null));
  d3.select("body").on("keydown", () => d3.event.key === "Escape" && plan.choose(null));
}

start();
