// The set-up page: has the export inspected after each change, and then creates the plant.

import { button, element, fill, find } from "../chart/dom.js";
import { ask, follow, formOf, sentence } from "../client/api.js";
import { fileList, takeFiles } from "./files.js";
import { masterDataCards } from "./master-data.js";
import { questionList, statement } from "./questions.js";
import { settingFields } from "./settings.js";
import { tableCards } from "./tables.js";
import { remarks, verdict } from "./verdict.js";

/** @import { Answer, Edit, ExportMap, Inspection } from "./data.js" */
/** @typedef {"idle" | "inspecting" | "creating"} Activity */

/** @type {File[]} */
let files = [];
/** @type {ExportMap} */
let map = {};
/** @type {string | File | null} A preset or a map file, until the server has told its content. */
let source = null;
// What the map began as: a preset's name, "file", or nothing.
let origin = "";
/** @type {{inspection: Inspection, files: File[], origin: string} | null} */
let shown = null;
/** @type {Activity} */
let activity = "idle";
let isStale = false;
/** @type {{said: string, before: ExportMap}[]} The answers since the last other change. */
let answered = [];

const create = find("#create", HTMLButtonElement);
const download = find("#download", HTMLAnchorElement);
const problem = find("#problem");
const showSettings = settingFields(find("#settings"), edit);

// An instance in MISA's own format has no tables to match.
function isInstance() {
  return files.length === 1 && /\.json$/i.test(files[0].name);
}

function form() {
  if (isInstance()) return formOf(files, {});
  if (source instanceof File) return formOf([...files, source], {});
  return formOf(files, { map: source ?? JSON.stringify(map) });
}

/** @param {Parameters<Edit>[0]} change */
function edit(change) {
  if (source !== null || activity === "creating") return;
  answered = [];
  change(map);
  inspect();
}

/** @param {Answer} answer */
function choose(answer) {
  if (activity !== "idle") return;
  answered.push({ said: statement(answer), before: map });
  map = { ...map, answers: [answer.map] };
  inspect();
}

function takeBack() {
  if (activity !== "idle") return;
  map = answered.pop()?.before ?? map;
  inspect();
}

/** One request at a time. An answer counts only if nothing has changed since it was asked for. */
async function inspect() {
  isStale = true;
  if (activity !== "idle") return;
  setActivity("inspecting");
  while (isStale) {
    isStale = false;
    problem.textContent = "";
    try {
      const inspection = files.length && !isInstance() ? await ask("inspect", form()) : null;
      await buttonReleased();
      if (isStale) continue;
      shown = inspection && { inspection, files, origin };
      if (inspection) [map, source] = [structuredClone(inspection.map), null];
    } catch (error) {
      if (!isStale) refuse(sentence(error));
    }
  }
  setActivity("idle");
  show();
}

// Pressing a button ends the typing in a field. A redraw for that would swallow the click.
async function buttonReleased() {
  while (document.querySelector("#reading button:active"))
    await new Promise((resume) => setTimeout(resume, 50));
}

/**
 * A change of the map that is refused is taken back, so that the page shows what would be created.
 * @param {string} reason
 */
function refuse(reason) {
  if (shown?.files !== files) shown = null;
  if (shown) [map, source, origin] = [structuredClone(shown.inspection.map), null, shown.origin];
  problem.textContent = shown ? `That change was not taken. ${reason}` : reason;
}

/** @param {Activity} now */
function setActivity(now) {
  activity = now;
  find("main").ariaBusy = `${now !== "idle"}`;
  find("#export").inert = find("#reading").inert = now === "creating";
  find("aside").hidden = !files.length;
  create.disabled = now !== "idle" || !(isInstance() || shown?.inspection.plannable);
  create.textContent = now === "creating" ? "Making the first plan…" : "Create the plant";
}

function show() {
  const inspection = shown?.inspection ?? null;
  const focused = document.activeElement;
  const instance = "This is taken as an instance in MISA's format, which has no columns to match.";
  fill(
    find("#chosen"),
    fileList(files, inspection, (file) => {
      files = files.filter((one) => one !== file);
      inspect();
    }),
  );
  for (const one of document.querySelectorAll("[data-preset], #choose-map"))
    one.ariaPressed = `${(one.getAttribute("data-preset") ?? "file") === origin}`;
  fill(
    find("#verdict"),
    inspection ? verdict(inspection) : [isInstance() && element("p", {}, instance)],
  );
  fill(find("#remarks"), inspection ? remarks(inspection) : []);
  find("#reading").hidden = !inspection;
  download.hidden = !inspection;
  if (!inspection) return;
  URL.revokeObjectURL(download.href);
  download.href = URL.createObjectURL(new Blob([inspection.map_text], { type: "text/plain" }));
  const last = answered.at(-1);
  find("#asking").hidden = !inspection.questions.length && !last;
  fill(find("#questions"), questionList(inspection.questions, choose));
  fill(
    find("#answered"),
    last ? [`Your last answer: ${last.said}.`, button("Take it back", takeBack)] : [],
  );
  fill(find("#tables"), tableCards(inspection, edit));
  showSettings(inspection);
  fill(find("#master-data"), masterDataCards(inspection, edit));
  if (focused && !focused.isConnected) refocus(focused);
}

/**
 * The planner may have moved on to the next field, and begun to type there.
 * @param {Element} old
 */
function refocus(old) {
  /** @param {Element} one */
  const nameOf = (one) => one.ariaLabel ?? one.textContent;
  const twin = [...document.querySelectorAll(old.tagName)].find(
    (one) => nameOf(one) === nameOf(old),
  );
  if (!(twin instanceof HTMLElement)) return;
  const isText = old instanceof HTMLInputElement && ["text", "date"].includes(old.type);
  if (isText) twin.replaceWith(old);
  (isText ? old : twin).focus({ preventScroll: true });
}

takeFiles((taken) => {
  const maps = taken.filter((file) => /\.toml$/i.test(file.name));
  if (maps.length > 1)
    return tell("There is more than one set-up file among these files. Take one.");
  if (maps.length) [source, origin, answered] = [maps[0], "file", []];
  const added = taken.filter((file) => !maps.includes(file));
  if (added.length)
    files = [...files.filter((old) => !added.some((one) => one.name === old.name)), ...added];
  inspect();
}, tell);

/** @param {string} reason */
function tell(reason) {
  find("aside").hidden = false;
  problem.textContent = reason;
}

for (const one of document.querySelectorAll("[data-preset]"))
  one.addEventListener("click", () => {
    origin = one.getAttribute("data-preset") ?? "";
    [map, source, answered] = [{}, origin || null, []];
    inspect();
  });

create.addEventListener("click", async () => {
  problem.textContent = "";
  setActivity("creating");
  try {
    const opening = form();
    // The planner is more likely to be in the plant's zone than a server is.
    if (shown?.inspection.size?.start && !shown.inspection.time_zone)
      opening.append("time_zone", Intl.DateTimeFormat().resolvedOptions().timeZone);
    await ask("plant", opening);
    location.replace("/");
  } catch (error) {
    problem.textContent = sentence(error);
    setActivity("idle");
  }
});

show();
// The plant may be made in a terminal, or the answer to creating it get lost.
follow(
  async (head) => {
    if (head.event !== null && activity !== "creating") location.replace("/");
  },
  () => {},
);
