// What the export leaves unclear, with a button for each answer.

import { button, element } from "../chart/dom.js";
import { capital } from "../client/wording.js";

/** @import { Answer, Question } from "./data.js" */

/**
 * @param {Question[]} questions
 * @param {(answer: Answer) => void} choose
 */
export function questionList(questions, choose) {
  return questions.map(({ location, message, answers }) =>
    element(
      "div",
      { class: "ask needed question", role: "group", "aria-label": location },
      element("p", { class: "hint" }, location),
      element("p", {}, capital(message)),
      element(
        "div",
        { class: "buttons" },
        ...answers.map((answer) => button(statement(answer), () => choose(answer))),
      ),
    ),
  );
}

/**
 * "If they are days" becomes "They are days", and "To leave it out" becomes "Leave it out".
 * @param {Answer} answer
 */
export function statement({ purpose }) {
  return capital(purpose.replace(/^(If|To) /, ""));
}
