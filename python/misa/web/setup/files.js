// Takes files from the dialogs and from a drop, and lists those of the export.

import { button, element, find, onClick } from "../chart/dom.js";

/** @import { Inspection } from "./data.js" */

/**
 * @param {(files: File[]) => void} taken
 * @param {(problem: string) => void} failed
 */
export function takeFiles(taken, failed) {
  /** @param {File[]} files */
  async function take(files) {
    const copies = [];
    for (const file of files) {
      // A browser refuses to send a file again once it has changed on the disk.
      const bytes = await file.arrayBuffer().catch(() => null);
      if (!bytes)
        return failed(`"${file.name}" cannot be read. If it is a folder, take the files in it.`);
      copies.push(new File([bytes], file.name));
    }
    if (copies.length) taken(copies);
  }

  for (const [opener, id] of Object.entries({ "#choose": "#files", "#choose-map": "#map" })) {
    const field = find(id, HTMLInputElement);
    onClick(opener, () => field.click());
    field.addEventListener("change", () => {
      take([...(field.files ?? [])]);
      field.value = "";
    });
  }
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"]))
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") take([...event.dataTransfer.files]);
    });
}

/**
 * @param {File[]} files
 * @param {Inspection | null} inspection
 * @param {(file: File) => void} remove
 */
export function fileList(files, inspection, remove) {
  return files.map((file) => {
    // Of several files, one that is empty or of another kind has no card to say so.
    const isRead = inspection?.tables.some((sheet) => sheet.read && sheet.name === file.name);
    return element(
      "li",
      {},
      file.name,
      inspection &&
        files.length > 1 &&
        !isRead &&
        element("span", { class: "hint" }, " (not read)"),
      button("×", () => remove(file), { "aria-label": `Remove ${file.name}` }),
    );
  });
}
