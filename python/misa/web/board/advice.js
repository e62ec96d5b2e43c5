// Remedies for the chosen order, if it is late. Each was tried on a copy of the plant.

import { button, element, fill, find } from "../chart/dom.js";
import { ask, sentence } from "../client/api.js";
import { capital, counted } from "../client/wording.js";
import { chanceList, chanceText, delayList, listOf, noteList } from "./phrases.js";
import { eventOf } from "./preview.js";

/** @import { Board } from "./board.js" */
/** @import { Advice, Remedy } from "./outlook.js" */
/** @import { Preview } from "./preview.js" */

/**
 * @param {Board} board
 * @param {Preview} preview
 */
export function setUpAdvice(board, preview) {
  const { plan } = board;
  const [asker, box] = [find("#advise", HTMLButtonElement), find("#advice")];
  // Advice stays while its order is chosen and as late as it was.
  let subject = "";
  const present = () => `${plan.chosen?.lateness} ${plan.chosen?.name}`;

  plan.on(["view", "choice"], () => {
    asker.hidden = !(Number(plan.chosen?.lateness) > 0);
    box.hidden = subject !== present();
  });
  asker.addEventListener("click", async () => {
    const asked = present();
    [subject, box.hidden, asker.disabled] = [asked, false, true];
    fill(box, [element("p", { class: "hint" }, "Trying remedies on a copy of the plant…")]);
    try {
      fill(box, adviceLines(await ask("advice", { order: plan.chosen?.name, at: board.at })));
    } catch (error) {
      fill(box, [element("p", { class: "problem" }, sentence(error))]);
    }
    asker.disabled = false;
    box.scrollIntoView({ block: "nearest" });
  });

  /** @param {Advice} advice */
  function adviceLines({ remedies, tried, total_tardiness, chance }) {
    return [
      ...remedies.map((remedy) => remedyBox(remedy, total_tardiness, chance)),
      !remedies.length && element("p", {}, "No remedy that was tried helps it."),
      listOf("Of no help", tried, ({ description, reason }) => [
        `${capital(description)}: ${reason}`,
      ]),
    ];
  }

  /**
   * @param {Remedy} remedy
   * @param {number} total The plant's tardiness as it stands.
   * @param {number | null} chance The order's chance of being on time, as it stands.
   */
  function remedyBox(remedy, total, chance) {
    const { description, finish, tardiness, gain, delays, moved, notes, actions } = remedy;
    const [was, is] = [total, remedy.total_tardiness].map((ticks) => plan.time.duration(ticks));
    const { time } = plan;
    const outcome = tardiness ? `still ${time.duration(tardiness)} late` : "on time";
    // Each takes effect when it is applied, and not when the advice was given.
    const [first, ...following] = actions.map(
      ({ method, arguments: { at: _, ...terms } }, place) => {
        const step = actions.length > 1 ? `Step ${place + 1} of ${actions.length} of the` : "The";
        return { ...eventOf(method, terms), heading: `${step} remedy: ${description}.` };
      },
    );
    return element(
      "div",
      { class: "remedy" },
      element("b", {}, capital(description)),
      element(
        "p",
        {},
        `Gains ${time.duration(gain)}: it finishes ${time.moment(time.read(finish))}, ${outcome}. `,
        `Moves ${counted(moved, "operation")}.`,
      ),
      element(
        "p",
        { class: remedy.total_tardiness > total && "late" },
        `Total tardiness ${was} → ${is}`,
      ),
      chance !== null &&
        remedy.chance !== null &&
        element("p", {}, `Chance on time ${chanceText(chance)} → ${chanceText(remedy.chance)}`),
      delayList(time, "It delays", delays),
      chanceList("Other orders' chances", remedy.new_chances),
      noteList(notes),
      button("Preview", () => preview.offer(first, following)),
    );
  }
}
