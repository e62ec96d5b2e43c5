// The colours and marks of the Gantt chart.

/** @typedef {[left: number, top: number, width: number, height: number]} Box */

export const COLOURS = {
  ink: "#1c2733",
  onTime: "#86b4e3",
  late: "#f29a6b",
  lateEdge: "#7a2208",
  due: "#b3330f",
  faded: "#d0e0f2",
  fadedText: "#566474",
  closed: "rgba(130, 126, 118, 0.15)",
  paused: "rgba(255, 255, 255, 0.6)",
  // The two above in one coat.
  pausedAndClosed: "rgba(227, 226, 224, 0.66)",
  setup: "#f7e7ad",
  grid: "#e8ecf1",
  move: "#00705f",
  dispatched: "rgba(232, 176, 0, 0.38)",
  toDispatch: "rgba(232, 176, 0, 0.14)",
  changes: ["#c5d6e9", "#45bf92", "#b583ea"],
  orders: ["#9dc1e6", "#f6c177", "#8fd3a8", "#d6aee8", "#f4a6a6", "#e3df7a", "#7fd6da", "#c9b49c"],
};
export const CHANGE_SIGNS = ["", "+ ", "↔ "];
export const WAIT_DASH = [2, 3];
export const DUE_DASH = [6, 3];

/** @param {HTMLCanvasElement} canvas */
function contextOf(canvas) {
  return /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
}

export class Brush {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {number} width
   * @param {number} height
   */
  constructor(canvas, width, height) {
    const ratio = window.devicePixelRatio;
    Object.assign(canvas, { width: width * ratio, height: height * ratio });
    this.context = contextOf(canvas);
    this.context.scale(ratio, ratio);
    this.context.font = `11px ${getComputedStyle(document.body).fontFamily}`;
    this.context.textBaseline = "middle";
    const tile = Object.assign(document.createElement("canvas"), { width: 4, height: 4 });
    const dots = contextOf(tile);
    dots.fillStyle = COLOURS.setup;
    dots.fillRect(0, 0, 4, 4);
    dots.fillStyle = "#6b5a1e";
    for (let at = 0; at < 4; at++) dots.fillRect(at, 3 - at, 1, 1);
    this.stripes = /** @type {CanvasPattern} */ (this.context.createPattern(tile, "repeat"));
  }

  /**
   * @param {string | CanvasPattern} fill
   * @param {Box} box
   */
  box(fill, ...box) {
    this.context.fillStyle = fill;
    this.context.fillRect(...box);
  }

  /**
   * A late order's bars have a dark foot, so that lateness does not rest on colour alone.
   * @param {string} fill
   * @param {boolean} late
   * @param {Box} box
   */
  bar(fill, late, [left, top, width, height]) {
    this.box(fill, left, top, width, height);
    const foot = Math.min(3, height / 3);
    if (late) this.box(COLOURS.lateEdge, left, top + height - foot, width, foot);
  }

  /**
   * An operator sets or changes over. Only the foot is striped, so that a label can be read.
   * @param {Box} box
   */
  preparing([left, top, width, height], faded = false) {
    const foot = Math.min(4, height / 3);
    this.context.globalAlpha = faded ? 0.45 : 1;
    this.box(COLOURS.setup, left, top, width, height);
    this.box(this.stripes, left, top + height - foot, width, foot);
    this.context.globalAlpha = 1;
  }

  /**
   * Marks a hand-over on the top edge of a bar.
   * @param {number} x
   * @param {number} top
   */
  notch(x, top) {
    const { context } = this;
    context.fillStyle = COLOURS.ink;
    context.beginPath();
    context.moveTo(x - 4, top - 1);
    context.lineTo(x + 4, top - 1);
    context.lineTo(x, top + 4);
    context.fill();
  }

  /**
   * @param {string} colour
   * @param {number} width
   * @param {number[]} dash
   */
  pen(colour, width, dash) {
    Object.assign(this.context, { strokeStyle: colour, lineWidth: width });
    this.context.setLineDash(dash);
    this.context.beginPath();
    return this.context;
  }

  /**
   * @param {number} width
   * @param {number[]} dash
   * @param {Box} box
   */
  outline(width, dash, box, colour = COLOURS.ink) {
    this.pen(colour, width, dash).strokeRect(...box);
  }

  /**
   * @param {string} colour
   * @param {number} width
   * @param {number[]} dash
   * @param {number[]} ends
   */
  line(colour, width, dash, [x1, y1, x2, y2]) {
    const path = this.pen(colour, width, dash);
    path.moveTo(x1, y1);
    path.lineTo(x2, y2);
    path.stroke();
  }

  /** @param {number[]} ends */
  arrow([x1, y1, x2, y2]) {
    this.line(COLOURS.move, 1.5, [], [x1, y1, x2, y2]);
    const angle = Math.atan2(y2 - y1, x2 - x1);
    for (const wing of [angle - 0.45, angle + 0.45]) {
      this.line(COLOURS.move, 1.5, [], [x2, y2, x2 - 7 * Math.cos(wing), y2 - 7 * Math.sin(wing)]);
    }
  }

  /**
   * Writes the first of the texts that fits.
   * @param {string} colour
   * @param {string[]} texts
   * @param {number} left
   * @param {number} middle
   * @param {number} room
   */
  label(colour, texts, left, middle, room) {
    const text = texts.find((each) => this.width(each) <= room);
    this.context.fillStyle = colour;
    if (text) this.context.fillText(text, left, middle);
  }

  /** @param {string} text */
  width(text) {
    return this.context.measureText(text).width;
  }
}
