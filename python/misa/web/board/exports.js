// The exports: when the last one came, the banner of one that waits, and the dialog that takes one.

import { button, element, elements, fill, find } from "../chart/dom.js";
import { momentText } from "../chart/time.js";
import { ask, Refused, sentence } from "../client/api.js";
import { capital } from "../client/wording.js";
import { statement } from "../setup/questions.js";
import { field, openDialog, tick } from "./dialog.js";
import { addBanner, useStyles } from "./slots.js";

/** @import { Answer, Question } from "../setup/data.js" */
/** @import { Board } from "./board.js" */
/** @import { Preview } from "./preview.js" */

/**
 * @typedef {object} Waiting
 * @property {string} digest
 * @property {string} came
 * @property {"doubtful" | "refused" | "partial"} verdict
 * @property {string[]} mistakes
 * @property {Question[]} questions
 */

// An export that waits is no event, so the plant's head does not tell of it.
const POLL_MILLISECONDS = 5000;
const VERDICTS = {
  doubtful: "was not taken in",
  refused: "could not be read",
  partial: "was taken in without some orders",
};

/**
 * @param {Board} board
 * @param {Preview} preview
 */
export function setUpExports(board, preview) {
  useStyles("/web/board/exports.css");
  find("#sync").addEventListener("click", () => openUpload(preview));
  const line = element("p", { id: "last-export" });
  find("#tardiness").after(line);
  const banner = addBanner();
  banner.id = "waiting-export";
  banner.classList.add("problem");
  let drawn = "";
  let turn = 0;

  const refresh = async () => {
    const own = ++turn;
    // The board itself tells of a server that does not answer.
    const inbox = await ask("inbox").catch((error) => void sentence(error));
    if (!inbox || own !== turn) return;
    const { came, is_overdue: isOverdue, waiting } = inbox;
    line.textContent = isOverdue
      ? `No export for over a day, since ${momentText(came)}`
      : `Last export ${momentText(came)}`;
    line.className = isOverdue ? "late" : "hint";
    // Drawing the same again would lose the answers that are chosen.
    const state = JSON.stringify(waiting);
    if (state !== drawn) fill(banner, waiting ? bannerOf(waiting, preview) : []);
    drawn = state;
  };
  let event = -1;
  board.plan.on(["view"], () => {
    if (event !== board.head.event) refresh();
    event = Number(board.head.event);
  });
  setInterval(refresh, POLL_MILLISECONDS);
}

/**
 * @param {Waiting} waiting
 * @param {Preview} preview
 */
function bannerOf({ digest, came, verdict, mistakes, questions }, preview) {
  const problem = element("p", { role: "alert" });
  const asked = element("div", { class: "changes" });
  const retry = element("div", { class: "buttons changes" });

  /** @type {(answers: Answer[], force: boolean) => Promise<void>} */
  const take = async (answers, force) => {
    problem.textContent = "";
    const fields = { digest, force, answers: answers.map(({ map }) => map) };
    try {
      await preview.propose({ route: "inbox/take", fields });
    } catch (error) {
      problem.textContent = sentence(told(error));
      if (error instanceof Refused) offer(error.questions, error.field === "force", answers, force);
    }
  };
  /** @type {(open: Question[], lacksForce: boolean, given: Answer[], force: boolean) => void} */
  const offer = (open, lacksForce, given, force) => {
    const choose = (/** @type {Answer[]} */ chosen) => take([...given, ...chosen], force);
    if (open.length) fill(asked, questionList(open, choose));
    if (lacksForce) fill(retry, [button("Take it in anyway", () => take(given, true))]);
  };
  offer(questions, verdict === "doubtful", [], false);
  return [
    element("b", {}, `The export of ${momentText(came)} ${VERDICTS[verdict]}.`),
    element("ul", {}, ...elements("li", mistakes.map(capital))),
    problem,
    asked,
    retry,
  ];
}

/**
 * Questions are shown with their buttons, and need not be told as well.
 * @param {unknown} error
 */
function told(error) {
  const asks = error instanceof Refused && error.questions.length > 0;
  return asks ? new Refused(error.status, "The export needs an answer first.") : error;
}

/**
 * A button for each answer. It goes on once every question has one.
 * @param {Question[]} questions
 * @param {(answers: Answer[]) => void} answered
 */
export function questionList(questions, answered) {
  /** @type {Map<Question, Answer>} */
  const chosen = new Map();
  return questions.map((question) => {
    const buttons = question.answers.map((answer) => {
      const choose = () => {
        for (const one of buttons) one.setAttribute("aria-pressed", `${one === own}`);
        if (chosen.set(question, answer).size === questions.length) answered([...chosen.values()]);
      };
      /** @type {HTMLButtonElement} */
      const own = button(statement(answer), choose, { "aria-pressed": "false" });
      return own;
    });
    return element(
      "div",
      { class: "export-question", role: "group", "aria-label": question.location },
      element("p", {}, capital(question.message), " ", element("small", {}, question.location)),
      element("div", { class: "buttons" }, ...buttons),
    );
  });
}

/** @param {Preview} preview */
function openUpload(preview) {
  const files = element("input", { type: "file", name: "files", multiple: true, required: true });
  const asked = element("div");
  /** @type {Answer[]} */
  let answers = [];
  files.addEventListener("change", () => {
    answers = [];
    fill(asked, []);
  });
  const fields = [
    field("The whole, fresh export", files, "One workbook, or a CSV file for each table."),
    field(
      "Another set-up",
      element("input", { type: "file", name: "map", accept: ".toml" }),
      "Only if you were given a file for changed columns.",
    ),
    tick("force", "Take it in anyway, even if it is older or lacks many orders", false),
    asked,
  ];
  openDialog("Take in an export", fields, async (values) => {
    // Copies, so that Apply sends what was previewed even if a file is saved again meanwhile.
    const chosen = /** @type {File[]} */ (values.getAll("files"));
    const copies = chosen.map(async (file) => new File([await file.arrayBuffer()], file.name));
    const map = await mapOf(/** @type {File} */ (values.get("map")), answers);
    const terms = { map, force: values.has("force") };
    try {
      await preview.propose({ route: "sync", files: await Promise.all(copies), fields: terms });
    } catch (error) {
      const given = answers;
      const answered = (/** @type {Answer[]} */ more) => {
        answers = [...given, ...more];
        find("dialog button.primary").click();
      };
      if (error instanceof Refused) fill(asked, questionList(error.questions, answered));
      throw told(error);
    }
  });
}

/**
 * Undefined where the plant's own will do.
 * @param {File} file
 * @param {Answer[]} answers
 */
async function mapOf(file, answers) {
  if (!file.name && !answers.length) return undefined;
  const text = file.name ? await file.text() : (await ask("inbox/map")).map_text;
  return [text, ...answers.flatMap(({ lines }) => ["[[answers]]", ...lines])].join("\n");
}
