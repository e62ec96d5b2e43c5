// The page of the scenarios: their changes, and their comparison while it is made.

import { field, openDialog, text } from "../board/dialog.js";
import { button, element, fill, find, onClick } from "../chart/dom.js";
import { ask, Refused } from "../client/api.js";
import { openPage, previewOnBoard, showProblem } from "../client/frame.js";
import { capital } from "../client/wording.js";
import { askForChange, FORMS } from "./changes.js";
import { comparisonCards } from "./comparison.js";

/** @import { KeptChange, Run, Scenario } from "./data.js" */

const POLL_MILLISECONDS = 250;
// The server tries each change to describe it, which is too much work for each report.
const FRESH_MILLISECONDS = 30_000;
const HELP =
  "Try extra shifts, a further machine or a large enquiry on a copy of the plan. " +
  "Nothing changes until you apply a scenario.";

/** @type {Scenario[]} */
let scenarios = [];
let loadedAt = -Infinity;
let isWatching = false;
/** @type {Map<string, boolean>} The planner's own choices of what to compare. */
const choices = new Map();

const isChosen = (/** @type {Scenario} */ { name, changes, applied }) =>
  choices.get(name) ?? (changes.length > 0 && !applied);

/** @param {() => Promise<unknown>} work */
function attempt(work) {
  showProblem(null);
  work().catch(showProblem);
}

async function load() {
  ({ scenarios } = await ask("scenarios"));
  loadedAt = performance.now();
  const help = !scenarios.length && element("p", { class: "hint" }, HELP);
  fill(find("#scenarios"), [help, ...scenarios.map(card)]);
  showButton();
}

// What was compared is no longer what the cards say.
async function edited() {
  fill(find("#comparison"), []);
  await load();
}

function showButton() {
  find("#compare", HTMLButtonElement).disabled = !scenarios.some(isChosen);
}

/** @param {Scenario} scenario */
function card(scenario) {
  const { name, changes, applied } = scenario;
  const box = element("input", { type: "checkbox", class: "changes", checked: isChosen(scenario) });
  box.addEventListener("change", () => {
    choices.set(name, box.checked);
    showButton();
  });
  const titles = ["Add…", ...Object.keys(FORMS)].map((one) => element("option", {}, one));
  const adding = element("select", { "aria-label": "Add a change" }, ...titles);
  adding.addEventListener("change", () => {
    const title = adding.value;
    adding.selectedIndex = 0;
    attempt(() => askForChange(name, title, edited));
  });
  const apply = () => previewOnBoard({ route: "scenarios/apply", fields: { name } });
  const fits = changes.length > 0 && !changes.some((one) => one.problem);
  return element(
    "section",
    { class: "card", "aria-label": name },
    element("h2", {}, element("label", {}, box, ` ${name}`)),
    applied !== null && element("p", { class: "better" }, "Applied"),
    element("ul", {}, ...changes.map((one, index) => item(scenario, one, index + 1))),
    element(
      "div",
      { class: "buttons changes" },
      adding,
      button("Copy…", () => askForName(`Copy of "${name}"`, changes)),
      button("Delete…", () => askToDelete(name)),
      button("Apply…", apply, { disabled: !fits || applied !== null }),
    ),
  );
}

/** @type {(scenario: Scenario, change: KeptChange, number: number) => HTMLElement} */
function item({ name, applied }, { description, notes, problem }, change) {
  const remove = () => attempt(() => ask("scenarios/delete", { name, change }).then(edited));
  const remarks = problem
    ? [element("p", { class: "late" }, `No longer fits: ${problem}`)]
    : notes.map((note) => element("p", { class: "hint" }, capital(note)));
  return element(
    "li",
    {},
    element("span", {}, capital(description)),
    button("Remove", remove, { class: "link changes" }),
    ...(applied ? [] : remarks),
  );
}

/** @type {(title: string, changes: KeptChange[]) => void} */
function askForName(title, changes) {
  const input = element("input", { name: "name", required: true, maxlength: 80 });
  const submit = async (/** @type {FormData} */ values) => {
    const name = text(values, "name")?.trim() ?? "";
    if (scenarios.some((one) => one.name.toLowerCase() === name.toLowerCase()))
      throw new Refused(422, "There is a scenario of that name already.", "name");
    await ask("scenarios/save", { name, changes: changes.map((one) => one.terms), append: true });
    await edited();
  };
  openDialog(title, [field("Name", input)], submit, "Save");
}

/** @param {string} name */
function askToDelete(name) {
  const submit = () => ask("scenarios/delete", { name }).then(edited);
  openDialog(`Delete "${name}"?`, [element("p", {}, "The plan stays as it is.")], submit, "Delete");
}

/** Follows the latest comparison to its end, whoever has asked for it. */
async function watch() {
  if (isWatching) return;
  isWatching = true;
  const place = find("#progress");
  try {
    for (;;) {
      /** @type {Run} */
      const { done, plans, comparison, error, tick_seconds } = await ask("scenarios/comparison");
      if (error) throw new Refused(422, error);
      fill(find("#comparison"), comparison ? comparisonCards(comparison, tick_seconds) : []);
      if (comparison || !plans) return;
      place.hidden = false;
      find("#progress span").textContent = `Planning ${Math.min(done + 1, plans)} of ${plans}`;
      // The plan that is under way counts half.
      Object.assign(find("#progress progress"), { max: plans, value: done + 0.5 });
      await new Promise((resume) => setTimeout(resume, POLL_MILLISECONDS));
    }
  } finally {
    [isWatching, place.hidden] = [false, true];
  }
}

onClick("#new", () => askForName("New scenario", []));
onClick("#compare", () =>
  attempt(async () => {
    await ask("scenarios/compare", { names: scenarios.filter(isChosen).map((one) => one.name) });
    await watch();
    find("#comparison").scrollIntoView({ block: "nearest" });
  }),
);
openPage(async () => {
  const isFirst = loadedAt === -Infinity;
  if (performance.now() > loadedAt + FRESH_MILLISECONDS) await load();
  if (isFirst) attempt(watch);
});
