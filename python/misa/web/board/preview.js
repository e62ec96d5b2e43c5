// Every change goes this way: a dry run, its picture and its summary, then Apply or Discard.

import { element, fill, find, onClick } from "../chart/dom.js";
import { ask, formOf, newId, Refused, sentence } from "../client/api.js";
import { capital } from "../client/wording.js";
import { summaryOf } from "./summary.js";

/** @import { Order } from "../chart/data.js" */
/** @import { Board } from "./board.js" */
/** @import { Change, Update } from "./outlook.js" */

const STALE = 409;

/** @type {(type: string, fields?: Record<string, unknown>) => Change} */
export const eventOf = (type, fields = {}) => ({ route: "events", fields: { type, ...fields } });

export class Preview {
  card = find("#preview");
  /** @type {{ change: Change, sent: Change, following: Change[], update: Update } | null} */
  open = null;
  // What the planner had on show, to come back to.
  /** @type {{ colouring: string, order?: string, focus: Element | null } | null} */
  before = null;
  /** @type {number | null} */
  applied = null;
  // Tells the answer to the latest question from one that was given up.
  turn = 0;

  /**
   * @param {Board} board
   * @param {(order: Order) => void} reveal
   */
  constructor(board, reveal) {
    this.board = board;
    this.reveal = reveal;
    onClick("#apply", () => this.apply());
    onClick("#discard", () => this.discard());
    onClick("#undo", () => this.offer(eventOf("undo")));
    onClick("#undo-applied", () => this.offer(eventOf("undo", { event: this.applied })));
    onClick("#dismiss", () => this.tell(""));
    board.plan.on(["choice"], () => this.card.dataset.state === "refused" && this.setState(""));
  }

  /**
   * As `propose`, but a refusal shows in the card.
   * @param {Change} change
   * @param {Change[]} following
   */
  async offer(change, following = [], remark = "") {
    try {
      await this.propose(change, following, remark);
    } catch (error) {
      this.setState("refused", "This cannot be done", sentence(error));
      find("#discard").focus();
    }
  }

  /**
   * @param {Change} change
   * @param {Change[]} following Each is previewed once the one before it is applied.
   */
  async propose(change, following = [], remark = "") {
    const { board } = this;
    const { plan } = board;
    const turn = ++this.turn;
    const { colouring, chosen } = plan;
    this.before ??= { colouring, order: chosen?.name, focus: document.activeElement };
    this.setState("waiting", "Trying it…");
    const sent = { ...change, fields: { at: board.at, ...change.fields, id: newId() } };
    if (change.fields.type === "undo") sent.fields.at = undefined;
    try {
      const update = await send(sent, { dry_run: true });
      const outlook = await ask(`board?preview=${sent.fields.id}`);
      if (turn !== this.turn) return;
      this.open = { change, sent, following, update };
      board.show(outlook);
    } catch (error) {
      if (turn !== this.turn) return;
      this.close();
      throw error;
    }
    plan.choose(null, plan.picked);
    plan.colourBy("changes");
    const { update } = this.open;
    // The plant describes an undo as something done, which a preview is not.
    const title = capital(`${update.withdrawn.length ? "if applied: " : ""}${update.description}`);
    this.setState(update.repeated ? "void" : "ready", title, remark);
    fill(find("#summary"), [
      change.heading && element("p", { class: "hint" }, change.heading),
      ...summaryOf(board, update, this.reveal),
    ]);
    // A dialog that has asked for the change gives the focus back as it closes.
    setTimeout(() => find(update.repeated ? "#discard" : "#apply").focus());
  }

  async apply() {
    if (this.open === null) return;
    const { change, sent, following, update } = this.open;
    const button = find("#apply", HTMLButtonElement);
    const buttons = [button, find("#discard", HTMLButtonElement)];
    for (const one of buttons) one.disabled = true;
    try {
      /** @type {Update} */
      const stored = await send(sent, { based_on: update.based_on });
      // The picture is that of the stored plan already.
      this.board.present = this.board.shown;
      this.close();
      this.applied = stored.withdrawn.length ? null : stored.event;
      this.tell(`Applied: ${update.description}.`);
    } catch (error) {
      const words = sentence(error);
      if (error instanceof Refused && error.status === STALE) {
        const remark =
          "The plant changed meanwhile, so nothing was applied. This is a new preview.";
        this.close();
        await this.catchUp();
        return await this.offer(change, following, remark);
      }
      const unknown = error instanceof Refused && error.status === 0;
      find("#preview .problem").textContent = unknown
        ? `${words} The change may have been stored. Apply again: it counts only once.`
        : words;
      return;
    } finally {
      for (const one of buttons) one.disabled = false;
    }
    await this.catchUp();
    if (following.length) await this.offer(following[0], following.slice(1));
  }

  // If the server does not answer, the page says so and tries again by itself.
  async catchUp() {
    await this.board.reload().catch(sentence);
  }

  discard() {
    this.turn++;
    this.close();
  }

  close() {
    const { board, before } = this;
    const { plan } = board;
    [this.open, this.before] = [null, null];
    this.setState("");
    if (board.shown !== board.present) board.show(board.present);
    if (!before) return;
    plan.colourBy(before.colouring);
    if (plan.picked === null) plan.choose(plan.orderNamed(before.order));
    else plan.pick(plan.picked);
    const { focus } = before;
    const target =
      focus instanceof HTMLElement && focus.offsetParent ? focus : find("#rows canvas");
    target.focus({ preventScroll: true });
  }

  /** @param {"" | "waiting" | "ready" | "void" | "refused"} state */
  setState(state, title = "", problem = "") {
    this.board.previewing = state !== "" && state !== "refused";
    document.body.classList.toggle("previewing", this.board.previewing);
    for (const part of ["#set-time", "#undo-applied", "nav .changes"])
      find(part).inert = this.board.previewing;
    this.card.dataset.state = state;
    this.card.hidden = !state;
    fill(find("#preview h2"), [title]);
    find("#preview .problem").textContent = problem;
    fill(find("#summary"), []);
    find("#apply").hidden = state !== "ready";
    find("#discard").textContent = state === "refused" || state === "void" ? "Close" : "Discard";
  }

  /** @param {string} words */
  tell(words) {
    find("#applied").hidden = !words;
    Object.assign(find("#applied p"), { textContent: words, title: words });
    find("#undo-applied").hidden = this.applied === null;
  }
}

/**
 * @param {Change} change
 * @param {Record<string, unknown>} terms
 * @returns {Promise<Update>}
 */
function send({ route, fields, files }, terms) {
  const all = { ...fields, ...terms };
  return ask(route, files ? formOf(files, all) : all);
}
