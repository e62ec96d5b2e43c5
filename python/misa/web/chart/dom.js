// Makes and finds elements. A string only ever enters the page as text.

/** @typedef {Node | string | false | null | undefined} Child */
/** @typedef {Record<string, string | number | boolean | null | undefined>} Attributes */

const PROSE = new Set(["p", "li", "td", "dd", "b", "span", "h2", "h3"]);
// So many letters fit on a line of any card.
const LONGEST_UNBROKEN = 30;

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes]
 * @param {Child[]} children
 */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value === true) made.setAttribute(name, "");
    else if (value !== false && value != null) made.setAttribute(name, `${value}`);
  }
  return fill(made, children);
}

/**
 * @template {Element} Parent
 * @param {Parent} parent
 * @param {Child[]} children
 */
export function fill(parent, children) {
  parent.replaceChildren();
  const isProse = PROSE.has(parent.localName);
  for (const child of children)
    if (isProse && typeof child === "string") parent.append(...unbroken(child));
    else if (child) parent.append(child);
  return parent;
}

/**
 * A browser would break the line at the hyphen of "SO-101", or of a date.
 * @param {string} text
 */
function unbroken(text) {
  if (!text.includes("-")) return text ? [text] : [];
  return text
    .split(/(\S+-\S+)/)
    .map((part, place) =>
      place % 2 && part.length <= LONGEST_UNBROKEN ? element("bdi", {}, part) : part,
    );
}

/**
 * @template {Element} [Kind=HTMLElement]
 * @param {string} selector
 * @param {new () => Kind} [kind]
 * @returns {Kind}
 */
export function find(selector, kind) {
  const found = document.querySelector(selector);
  if (!(found instanceof (kind ?? HTMLElement))) throw new Error(`the page lacks ${selector}`);
  return /** @type {Kind} */ (found);
}

/** @type {(words: string, act: () => void, attributes?: Attributes) => HTMLButtonElement} */
export function button(words, act, attributes) {
  const made = element("button", { type: "button", ...attributes }, words);
  made.addEventListener("click", act);
  return made;
}

/** @type {(selector: string, act: () => void) => void} */
export const onClick = (selector, act) => find(selector).addEventListener("click", act);

/** @type {(tag: "li" | "div" | "p" | "th", texts: string[]) => HTMLElement[]} */
export const elements = (tag, texts) => texts.map((text) => element(tag, {}, text));
