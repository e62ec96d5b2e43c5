// A lot's pieces, in the same words on the board and on the floor.

/** @param {{ quantity: number | null, good: number, scrap: number }} lot */
export function quantityText({ quantity, good, scrap }) {
  /** @param {number} count */
  const text = (count) => count.toLocaleString("en", { maximumFractionDigits: 6 });
  const counts = [good && `${text(good)} good`, scrap && `${text(scrap)} scrap`];
  const soFar = counts.filter(Boolean).join(", ");
  if (quantity === null) return soFar;
  return text(quantity) + (soFar && ` (${soFar})`);
}
