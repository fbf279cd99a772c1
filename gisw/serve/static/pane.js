// A pane shows one document: its editor, whether it is saved, and what can be done with it.

import { button, download, element } from "./dom.js";

function stateOf(doc) {
  if (!doc.isEditable) return "read-only";
  if (!doc.isFile) return doc.hasDraft ? "not a file" : "";
  if (doc.hasDraft) return "unsaved";
  return doc.exists ? "saved" : "new file";
}

/** Drop a document's edits. If it has no stored text they are all there is, so ask first. */
function revert(doc) {
  if (!doc.exists && !confirm(`Delete the text of ${doc.name}? There is no other copy.`)) return;
  doc.revert();
  doc.editor.view.focus(); // where Ctrl-Z undoes it
}

function conflict(doc) {
  if (!doc.exists) {
    return [doc.stored.trouble ?? `${doc.name} is no longer on disk. Save writes it again.`];
  }
  const summary = element("summary", "", "The text on disk");
  return [
    `${doc.name} has changed on disk, and you have unsaved edits here. `,
    button("Take the text on disk", () => revert(doc)),
    button("Overwrite it with mine", () => doc.save(true)),
    element("details", "", summary, element("pre", "", doc.stored.text)),
  ];
}

/** Return what the user must be told about a document, as the content of each notice. */
function noticesOf(doc) {
  const notices = [];
  if (doc.isInConflict) notices.push(conflict(doc));
  if (doc.complaint) notices.push([doc.complaint]);
  if (!doc.isDraftSafe) {
    notices.push(["This browser cannot keep the text, so save or download it before you leave."]);
  }
  if (!doc.isFile && doc.isRuleFile && doc.exists && doc.hasDraft) {
    notices.push([`The answers are for your edited copy of ${doc.name}, not the bundled one.`]);
  }
  return notices;
}

export class Pane {
  doc = null;
  #root;
  #state = element("span", "state");
  #save = button("Save", () => this.save());
  #revert = button("Revert", () => revert(this.doc));
  #download = button("Download", () => download(this.doc.name, this.doc.text));
  #notices = element("div", "notices");
  #holder = element("div", "holder");
  #noticed = "";

  constructor(root) {
    this.#root = root;
    this.#save.title = "Write the file (Ctrl-S)";
    this.#revert.title = "Drop the edits. Ctrl-Z undoes this.";
    this.#notices.role = "alert";
    const tools = element("span", "tools", this.#state, this.#save, this.#revert, this.#download);
    root.querySelector(".bar").append(tools);
    root.append(this.#notices, this.#holder);
  }

  get hasFocus() {
    return this.#root.contains(document.activeElement);
  }

  save() {
    const { doc } = this;
    if (doc?.isEditable && (doc.hasDraft || !doc.exists)) doc.save();
  }

  /** Show a document as it now is, or with none, only the pane's bar. */
  show(doc) {
    if (doc !== this.doc) this.#holder.replaceChildren(...(doc ? [doc.editor.view.dom] : []));
    this.doc = doc;
    this.#root.classList.toggle("empty", !doc);
    if (!doc) return;
    this.#state.textContent = stateOf(doc);
    this.#save.hidden = !doc.isFile || !doc.isEditable;
    this.#save.disabled = doc.exists && !doc.hasDraft;
    this.#revert.textContent = doc.exists ? "Revert" : "Delete";
    this.#revert.hidden = !doc.hasDraft;
    this.#download.hidden = doc.isFile && !doc.complaint && !doc.isInConflict;

    // The notices stay while they say the same, so that one which is unfolded stays so.
    const notices = noticesOf(doc).map((content) => element("div", "notice", ...content));
    const noticed = notices.map((notice) => notice.textContent).join("\n") + doc.key;
    if (noticed !== this.#noticed) this.#notices.replaceChildren(...notices);
    this.#noticed = noticed;
  }
}
