// The left side of the page: which documents its two panes show, and what is marked in them.

import { GRADED, chosen, isAboutProgram, offerTables, rules } from "./choices.js";
import { SCRATCH, documents } from "./documents.js";
import { button, byId, fillSelect } from "./dom.js";
import { NO_LEXICON } from "./highlighting.js";
import { Pane } from "./pane.js";

/** Tell whether a document is no file, and has text that was typed in this browser. */
const isMade = (doc) => !doc.isFile && doc.hasDraft;

export class Sources {
  imports = new Set(); // the documents that the language or the program was last seen to import
  #start;
  #programPane = new Pane(byId("program-pane"));
  #rulesPane = new Pane(byId("rules-pane"));
  #tab = null; // the document that the user has chosen for the second pane
  #lexicons = new Map(); // of programs, by their language
  #marks = [];
  #marked = new Set(); // the documents whose editors have marks
  #withChosen = [];

  constructor(start) {
    this.#start = start;
  }

  /** Return the tables that were given or written here. */
  #tables() {
    const isOwn = (doc) => this.#start.given.includes(doc.key) || isMade(doc);
    return [...documents.values()].filter((doc) => doc.isTable && isOwn(doc));
  }

  /** Return the documents of the second pane. */
  #tabs() {
    const tables = chosen.language === GRADED ? this.#tables() : [];
    // An import that is no longer used may still have text to be saved.
    const isUnsaved = (doc) => doc.isFile && doc.hasDraft && !this.#isListed(doc);
    const others = [...tables, ...[...documents.values()].filter(isUnsaved)];
    return [...new Set([rules(), ...this.imports, ...others])].filter(Boolean);
  }

  #isListed(doc) {
    return doc.key in chosen.programs || this.#languageKeys().includes(doc.key);
  }

  #languageKeys() {
    const { given, builtIn, extensions } = this.#start;
    const own = [...documents.values()].filter((doc) => given.includes(doc.key) || isMade(doc));
    const keys = own.filter((doc) => doc.isRuleFile).map((doc) => doc.key);
    const bundled = Object.values(extensions);
    const all = [this.#start.rules, ...keys, chosen.language];
    const others = all.filter((key) => key && !bundled.includes(key));
    return [...new Set([...others, ...builtIn, ...bundled])];
  }

  /** Return the programs that were given, those with text that is only here, and the chosen. */
  #programKeys() {
    const isProgram = (doc) => !doc.isRuleFile && !doc.isTable;
    const drafted = [...documents.values()].filter(isMade);
    const keys = drafted.filter(isProgram).map((doc) => doc.key);
    return [...new Set([...Object.keys(this.#start.programs), ...keys, chosen.program])];
  }

  #labelOf(key) {
    const doc = documents.get(key);
    if (!doc) return key;
    const isBundled = Object.values(this.#start.extensions).includes(key);
    const name = isBundled ? key.slice(SCRATCH.length, -".gis".length) : doc.name;
    return doc.hasDraft ? `${name} •` : name;
  }

  #tabButton(doc, isShown) {
    const tab = button(doc.hasDraft ? `${doc.name} •` : doc.name, () => this.#bringForward(doc));
    tab.ariaPressed = isShown;
    tab.classList.toggle("marked", this.#marks.some((mark) => mark.key === doc.key));
    return tab;
  }

  #colour(doc, isProgram) {
    const { lexicons } = this.#start;
    let lexicon = doc.isRuleFile ? lexicons[".gis"] : lexicons[doc.extension];
    if (isProgram) {
      lexicon = chosen.language === GRADED ? lexicons[".gl"] : this.#lexicons.get(chosen.language);
    }
    doc.editor.colour(lexicon ?? NO_LEXICON, doc.isRuleFile);
  }

  /** Show the documents that are chosen, as they now are. */
  show() {
    const labelled = (keys) => keys.map((key) => [key, this.#labelOf(key)]);
    fillSelect(byId("program"), labelled(this.#programKeys()), chosen.program);
    fillSelect(byId("language"), labelled(this.#languageKeys()), chosen.language);

    offerTables(this.#tables().map((doc) => doc.name));

    const tabs = this.#tabs();
    const second = tabs.includes(this.#tab) ? this.#tab : (tabs[0] ?? null);
    const hasTabs = tabs.some((doc) => doc !== rules());
    const buttons = hasTabs ? tabs.map((doc) => this.#tabButton(doc, doc === second)) : [];
    const look = (elements) => [...elements].map((tab) => tab.outerHTML).join("");
    if (look(buttons) !== look(byId("tabs").children)) byId("tabs").replaceChildren(...buttons);

    // A question about the rules alone leaves all the room to them.
    const program = documents.get(chosen.program);
    byId("program-pane").hidden = !isAboutProgram() && second !== null;
    this.#programPane.show(program);
    this.#rulesPane.show(second);
    this.#colour(program, true);
    if (second) this.#colour(second, false);
    const shown = isAboutProgram() || !second ? program : second;
    byId("examples").value = shown.key;
    if (byId("examples").selectedIndex < 0) byId("examples").value = "";
    document.title = `${shown.hasDraft ? "• " : ""}${shown.name} – gisw`;
  }

  #bringForward(doc) {
    if (!this.#tabs().includes(doc)) return;
    this.#tab = doc;
    this.show();
  }

  /** Put the cursor into a document that is chosen, or into a table. */
  edit(doc) {
    if (doc.isTable) this.imports.add(doc);
    this.#bringForward(doc);
    doc.editor.view.focus();
  }

  /** Forget what belonged to the program and the language that were chosen before. */
  reset() {
    this.imports = new Set();
    this.#tab = null;
    this.showMarks([]);
  }

  setLexicon(lexicon) {
    this.#lexicons.set(chosen.language, lexicon);
  }

  /** Save the document whose pane has the focus, or else those of both panes. */
  save() {
    const panes = [this.#programPane, this.#rulesPane];
    const focused = panes.filter((pane) => pane.hasFocus);
    for (const pane of focused.length ? focused : panes) pane.save();
  }

  /** Grey the marks out, since they belong to an answer that is out of date. */
  outdateMarks() {
    document.body.classList.add("stale-marks");
  }

  showMarks(marks) {
    document.body.classList.remove("stale-marks");
    this.#marks = marks;
    const marked = new Set(marks.map((mark) => documents.get(mark.key)).filter(Boolean));
    for (const doc of new Set([...this.#marked, ...marked])) {
      doc.editor.showMarks(marks.filter((mark) => mark.key === doc.key));
    }
    this.#marked = marked;
    this.show();
  }

  goTo(mark) {
    const doc = documents.get(mark.key);
    if (!doc) return;
    this.#bringForward(doc);
    doc.editor.goTo(mark);
  }

  /** Mark these places, each a key and a span, in place of those that were chosen before. */
  showChosen(places) {
    for (const doc of this.#withChosen) doc.editor.showChosen(null);
    this.#withChosen = [];
    for (const { key, span } of places) {
      const doc = documents.get(key);
      if (!doc) continue;
      this.#bringForward(doc);
      doc.editor.showChosen(span);
      this.#withChosen.push(doc);
    }
  }
}
