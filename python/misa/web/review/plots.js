// Small plots as SVG. Places are in percent, so that they fill their box and their text stays put.

/** @typedef {{ label: string, value: number | null, text: string }} Column */

const [TOP, BASE, HEIGHT] = [16, 84, 100];
// With more columns there is room for no value, and for the labels of the two ends only.
const MOST_LABELLED = 8;

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, `${value}`);
  made.append(...children);
  return made;
}

/**
 * A column without a value stays empty.
 * @param {string} title
 * @param {Column[]} columns
 * @param {number} [mark] A value that gets a line, such as 1 for shares.
 */
export function columnPlot(title, columns, mark = 0) {
  const most = Math.max(mark, ...columns.map(({ value }) => value ?? 0)) || 1;
  const level = (/** @type {number} */ value) => BASE - (value / most) * (BASE - TOP);
  const line = (/** @type {number} */ y) => shape("line", { x1: 0, x2: "100%", y1: y, y2: y });
  const [width, isRoomy] = [100 / columns.length, columns.length <= MOST_LABELLED];
  const plot = shape("svg", { class: "plot", height: HEIGHT, role: "img", "aria-label": title });
  plot.append(line(BASE), line(level(mark)));
  columns.forEach(({ label, value, text }, at) => {
    const [x, y] = [`${(at + 0.5) * width}%`, level(value ?? 0)];
    if (isRoomy) plot.append(shape("text", { x, y: HEIGHT - 3 }, label.split(" ")[0]));
    if (value === null) return;
    const place = { x: `${(at + 0.15) * width}%`, width: `${0.7 * width}%`, y: y - 1 };
    const hint = shape("title", {}, `${label}: ${text}`);
    plot.append(shape("rect", { ...place, height: BASE - y + 1 }, hint));
    if (isRoomy) plot.append(shape("text", { x, y: y - 4 }, text.replace("%", "")));
  });
  if (isRoomy) return plot;
  const highest = columns.find(({ value }) => value === most)?.text ?? (mark ? "100%" : "");
  plot.append(
    shape("text", { class: "first", x: 0, y: TOP - 4 }, highest),
    shape("text", { class: "first", x: 0, y: HEIGHT - 3 }, columns[0].label),
    shape("text", { class: "last", x: "100%", y: HEIGHT - 3 }, columns[columns.length - 1].label),
  );
  return plot;
}

/**
 * A bar, with a line where 1 is.
 * @param {number} value
 * @param {number} most
 */
export function barPlot(value, most) {
  const one = `${100 / most}%`;
  return shape(
    "svg",
    { class: "gauge", height: 14, "aria-hidden": "true" },
    shape("rect", { y: 3, height: 8, width: `${(100 * value) / most}%` }),
    shape("line", { x1: one, x2: one, y1: 0, y2: 14 }),
  );
}
