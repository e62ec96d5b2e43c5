// Asks for the figures of a part quantity, and for the end of a breakdown or of a job.

import { find } from "../chart/dom.js";
import { wallOf } from "../chart/time.js";
import { quantityText } from "../client/quantity.js";
import { once } from "./buttons.js";
import { momentIn, takeMoments } from "./moments.js";

/** @import { Moment, News, WorkList } from "./data.js" */
/** @import { Job } from "./jobs.js" */

/**
 * @param {Job} job
 * @param {(news: News) => void} report
 */
export function askQuantity(job, report) {
  const { operation, machine } = job;
  /** @param {string} name */
  const field = (name) => find(`#quantity [name=${name}]`, HTMLInputElement);
  /** @param {string} name */
  const count = (name) => (field(name).value ? field(name).valueAsNumber : undefined);
  const lot = quantityText(job);
  find("#quantity .hint").textContent =
    `${lot && `Quantity: ${lot}. `}Only the planner can take this report back.`;
  // Where the plant knows no quantity, it goes by the share that is left.
  find("#quantity label:has([name=remaining])").hidden = job.quantity !== null;
  field("remaining").required = job.quantity === null;
  open("#quantity", operation, report, () => {
    const [quantity, scrap, remaining] = ["quantity", "scrap", "remaining"].map(count);
    if (!quantity && !scrap && remaining === undefined) return "Enter good pieces, scrap or both.";
    return { type: "progress", operation, machine, quantity, scrap, remaining };
  });
}

/**
 * @param {WorkList} list
 * @param {() => number} present As `Clock.present`.
 * @param {(news: News) => void} report
 */
export function askBreakdown(list, present, report) {
  const field = endField("#breakdown", list.since, present);
  open(
    "#breakdown",
    `${list.name} is ${list.kind === "operator" ? "absent" : "down"}`,
    report,
    () =>
      field.valueAsNumber <= present()
        ? "That time has passed. Give a later one, or none."
        : { type: "down", machine: list.name, until: momentIn(field) },
  );
}

/**
 * The buttons count from the job's expected end, or from now if that has passed.
 * @param {Job} job
 * @param {() => number} present As `Clock.present`.
 * @param {(news: News) => void} report
 */
export function askLonger({ operation, start, end }, present, report) {
  const expected = typeof end === "string" ? +wallOf(end) : 0;
  const field = endField("#longer", start, () => Math.max(expected, present()));
  open("#longer", `${operation} needs longer`, report, () =>
    field.valueAsNumber <= present()
      ? "That end has passed. Give a later one, or report the finish."
      : { type: "overrun", operation, until: momentIn(field) },
  );
}

/**
 * A dialog's field for an end, which its buttons set to so long after a moment.
 * @param {string} id
 * @param {Moment} like
 * @param {() => number} from
 */
function endField(id, like, from) {
  const field = find(`${id} [name=until]`, HTMLInputElement);
  const lengths = find(`${id} .lengths`);
  takeMoments(field, like);
  lengths.hidden = field.type === "number";
  lengths.onclick = ({ target }) => {
    if (target instanceof HTMLButtonElement)
      field.value = new Date(from() + Number(target.value) * 60_000).toISOString().slice(0, 16);
  };
  return field;
}

/**
 * @param {string} id
 * @param {string} title
 * @param {(news: News) => void} report
 * @param {() => News | string} read Gives the report, or what is wrong with the form.
 */
function open(id, title, report, read) {
  const [dialog, form] = [find(id, HTMLDialogElement), find(`${id} form`, HTMLFormElement)];
  const problem = find(`${id} .problem`);
  find(`${id} h2`).textContent = title;
  find(`${id} [name=cancel]`).onclick = () => once(() => dialog.close());
  form.reset();
  problem.textContent = "";
  form.onsubmit = (event) => {
    event.preventDefault();
    const news = read();
    if (typeof news === "string") problem.textContent = news;
    else
      once(() => {
        dialog.close();
        report(news);
      });
  };
  dialog.showModal();
}
