// The documents as the page has them, and all that keeps their text from being lost.
//
// A document has three texts. `text` is in its editor. `stored` is the latest that the server has.
// `base` is the stored one that the editing began from. A *draft* is the text with its base, which
// the browser keeps until it is saved, so that it survives a reload. Each edit is also sent to the
// other tabs, which follow it.

import { Editor } from "./editor.js";
import { call } from "./server.js";

export const SCRATCH = "scratch:";
const DRAFT = "gisw draft of ";
const BETWEEN_LOOKS = 300; // milliseconds, from one look at the disk to the next

/** The documents, by their keys. */
export const documents = new Map();

/** This gets `text` when a document's text has changed, and `state` for any change to one. */
export const changes = new EventTarget();

const otherTabs = new BroadcastChannel("gisw edits");

function storedDraft(key) {
  try {
    return JSON.parse(localStorage.getItem(DRAFT + key));
  } catch {
    return null; // the browser may keep nothing for this page
  }
}

const extensionOf = (name) => name.match(/(?<=[^\\/])\.[^.\\/]*$/)?.[0].toLowerCase() ?? "";

class Document {
  complaint = ""; // why the last Save failed
  isDraftSafe = true; // whether the browser has kept the draft, if there is one
  #editor = null;
  // Only the tab that made the last edit keeps the draft, since another may be behind the disk.
  #keepsDraft = true;
  #isFollowing = false; // whether the text is changing by the disk's or another tab's doing

  constructor({ key, name, isFile = false, isEditable = true, ...stored }) {
    Object.assign(this, { key, name, isFile, isEditable, stored });
    this.extension = extensionOf(name);
    this.isRuleFile = this.extension === ".gis" || key.startsWith("<"); // as a library's does
    this.isTable = this.extension === ".toml";
    const draft = isEditable ? storedDraft(key) : null;
    this.text = draft?.text ?? stored.text ?? "";
    this.base = draft && isFile ? draft.base : stored;
  }

  get editor() {
    this.#editor ??= new Editor({
      text: this.text,
      label: this.name,
      isEditable: this.isEditable,
      wraps: !this.isRuleFile, // a grammar is laid out in columns
      isComposed: ![".gl", ".toml"].includes(this.extension),
      onChange: (text) => this.#edited(text),
    });
    return this.#editor;
  }

  get exists() {
    return this.stored.text !== null;
  }

  /** A file is in conflict if it has changed on disk, and the page has not followed it. */
  get isInConflict() {
    return this.stored.stamp !== this.base.stamp;
  }

  /** A document has a draft while its text is nowhere but in the page. */
  get hasDraft() {
    return this.isEditable && this.text !== (this.stored.text ?? "");
  }

  /** This is the text that a question is about. A document that is yet to be written has none. */
  get textToAsk() {
    return this.exists || this.text !== "" ? this.text : null;
  }

  #edited(text) {
    this.text = text;
    this.complaint = "";
    if (this.exists && text === this.stored.text) this.base = this.stored;
    if (!this.#isFollowing) this.#tellOtherTabs();
    this.#settle();
    changes.dispatchEvent(new CustomEvent("text", { detail: this }));
  }

  #tellOtherTabs() {
    const { key, name, text, base } = this;
    this.#keepsDraft = true;
    otherTabs.postMessage({ key, name, text, base });
  }

  #follow(text) {
    this.#isFollowing = true;
    this.editor.replace(text);
    this.#isFollowing = false;
  }

  /** Keep or drop the draft, and let the page show the document as it now is. */
  #settle() {
    if (this.#keepsDraft) this.#keepDraft();
    changes.dispatchEvent(new Event("state"));
  }

  #keepDraft() {
    try {
      const { key, text, base } = this;
      if (this.hasDraft) localStorage.setItem(DRAFT + key, JSON.stringify({ text, base }));
      else localStorage.removeItem(DRAFT + key);
      this.isDraftSafe = true;
    } catch {
      this.isDraftSafe = !this.hasDraft;
    }
  }

  /** Take note of what is stored now, and follow it unless that would lose an edit. */
  meet({ text, stamp, trouble }) {
    const existed = this.exists;
    // An edit that is undone during a conflict can still be redone, so the user must choose.
    const wasEdited = this.text !== (this.base.text ?? "") || (existed && this.isInConflict);
    this.stored = { text, stamp, trouble };
    if (!this.exists) this.#keepsDraft = true; // the page may now have the only copy
    if (this.exists && (!wasEdited || text === this.text || text === this.base.text)) {
      this.base = this.stored;
      if (!wasEdited) this.#follow(text);
    }
    this.#settle();
    if (existed !== this.exists) changes.dispatchEvent(new CustomEvent("text", { detail: this }));
  }

  /** Take an edit that was made in another tab. */
  followTab({ text, base }) {
    this.#keepsDraft = false;
    if (this.isFile) this.base = base;
    this.#follow(text);
    this.#settle();
  }

  /** Go back to the stored text. The editor can undo this. */
  revert() {
    this.base = this.stored;
    this.complaint = "";
    this.editor.replace(this.stored.text ?? "");
    this.#settle();
  }

  /** Write the file. Only if `overwrites` does that replace a change on disk. */
  async save(overwrites = false) {
    if (!this.isFile) {
      this.complaint = `${this.name} is no file. This browser keeps it, and Download makes one.`;
      return this.#settle();
    }
    const { key, text } = this;
    const { stamp } = overwrites || !this.exists ? this.stored : this.base;
    try {
      const reply = await call("save", { key, text, stamp });
      this.complaint = reply.complaint ?? "";
      if (reply.savedAs) {
        this.base = { text, stamp: reply.savedAs };
        this.#tellOtherTabs();
      }
      this.meet(reply.document);
    } catch (error) {
      this.complaint = `${this.name} is not saved. ${error.message}`;
      this.#settle();
    }
  }
}

/** Return the document that the server describes, which the page may already have. */
export function adopt(json) {
  if (!documents.has(json.key)) {
    const made = new Document(json);
    documents.set(made.key, made);
    if (made.hasDraft || made.isInConflict) made.meet(json);
  }
  return documents.get(json.key);
}

export const scratch = (name) => adopt({ key: SCRATCH + name, name, text: null });

/** Bring back the scratch documents that were made in this browser. */
export function restoreScratch() {
  const prefix = DRAFT + SCRATCH;
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(prefix));
    for (const key of keys.sort()) scratch(key.slice(prefix.length));
  } catch {
    // The browser keeps nothing for this page.
  }
}

async function lookAtDisk() {
  const files = [...documents.values()].filter((own) => own.isFile);
  const stamps = Object.fromEntries(files.map((file) => [file.key, file.stored.stamp]));
  const { changed } = await call("changes", { stamps });
  for (const json of changed) {
    const file = documents.get(json.key);
    if (file.stored.stamp === stamps[file.key]) file.meet(json); // or else a Save has come between
  }
}

/** Follow the files on disk and the edits of other tabs, for as long as the page is open. */
export async function follow() {
  otherTabs.onmessage = ({ data }) => {
    const own = data.key.startsWith(SCRATCH) ? scratch(data.name) : documents.get(data.key);
    if (own?.isEditable) own.followTab(data);
  };
  window.addEventListener("beforeunload", (event) => {
    if ([...documents.values()].some((own) => !own.isDraftSafe)) event.preventDefault();
  });
  while (true) {
    let pause = BETWEEN_LOOKS;
    try {
      await lookAtDisk();
    } catch {
      pause *= 10; // the page says that the server has gone
    }
    await new Promise((resume) => setTimeout(resume, pause));
  }
}
