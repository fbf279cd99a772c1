// An editor of one text, with the marks that an answer puts on it.
//
// gisw counts places in code points, and CodeMirror in UTF-16 units. Only this file converts them.

import {
  Compartment, Decoration, EditorSelection, EditorState, EditorView, Prec, StateEffect, StateField,
  basicSetup, isolateHistory, keymap, minimalSetup, placeholder,
} from "./codemirror/index.js";
import { highlighting } from "./highlighting.js";
import { completeSymbol } from "./symbols.js";

/** Make a set of decorations that is replaced as a whole, and meanwhile moves with the text. */
function layer() {
  const replace = StateEffect.define();
  const field = StateField.define({
    create: () => Decoration.none,
    update(decorations, transaction) {
      const effect = transaction.effects.findLast((own) => own.is(replace));
      return effect ? Decoration.set(effect.value, true) : decorations.map(transaction.changes);
    },
    provide: (own) => EditorView.decorations.from(own),
  });
  return { replace, field };
}

const MARKS = layer(); // the errors, the warnings and the reasons for the verdict
const CHOSEN = layer(); // the source or the rule of the node that is chosen
const WORD_OR_SIGN = /^[\p{L}\p{N}_']+|^./u;

export class Editor {
  #colours = new Compartment();
  #lexicon = null;
  #isComposed;

  /**
   * gisw joins accents to their letters in a text that `isComposed`, before it counts. An editor
   * with a `hint` is a field for one line, and shows the hint while it is empty.
   */
  constructor({ text, label, onChange, hint, isEditable = true, isComposed = true, wraps = true }) {
    this.#isComposed = isComposed;
    const noNewLine = Prec.high(keymap.of([{ key: "Enter", run: () => true }]));
    const extensions = [
      hint ? [minimalSetup, placeholder(hint), noNewLine] : basicSetup,
      Prec.high(keymap.of([{ key: "Tab", run: completeSymbol }])),
      this.#colours.of([]),
      MARKS.field,
      CHOSEN.field,
      EditorState.readOnly.of(!isEditable),
      wraps ? EditorView.lineWrapping : [],
      EditorView.contentAttributes.of({ "aria-label": label }),
      EditorView.updateListener.of((update) => {
        if (update.docChanged) onChange(this.text);
      }),
    ];
    this.view = new EditorView({ doc: text, extensions });
  }

  get text() {
    return this.view.state.doc.toString();
  }

  /** Replace the text in one step that can be undone, and leave alone what stays the same. */
  replace(text) {
    const old = this.text;
    if (text === old) return;
    const most = Math.min(old.length, text.length);
    let start = 0;
    while (start < most && old[start] === text[start]) start += 1;
    let end = 0;
    while (end < most - start && old.at(-1 - end) === text.at(-1 - end)) end += 1;
    const insert = text.slice(start, text.length - end);
    this.view.dispatch({
      changes: { from: start, to: old.length - end, insert },
      annotations: isolateHistory.of("full"),
    });
  }

  colour(lexicon, isRuleFile) {
    const written = JSON.stringify(lexicon);
    if (written === this.#lexicon) return;
    this.#lexicon = written;
    this.view.dispatch({ effects: this.#colours.reconfigure(highlighting(lexicon, isRuleFile)) });
  }

  #counted(text) {
    return this.#isComposed ? text.normalize("NFC") : text;
  }

  /** Return the position of a line and a column, which both count from 1. */
  #position(lineNumber, column) {
    const { doc } = this.view.state;
    if (lineNumber > doc.lines) return doc.length;
    const line = doc.line(Math.max(lineNumber, 1));
    let position = line.from;
    let passed = 0;
    for (const [letter] of line.text.matchAll(/\P{M}\p{M}*|\p{M}+/gu)) {
      if (passed >= column - 1) break;
      position += letter.length;
      passed += [...this.#counted(letter)].length;
    }
    return position;
  }

  #positionOfOffset(offset) {
    const lines = [...this.#counted(this.text)].slice(0, offset).join("").split("\n");
    return this.#position(lines.length, [...lines.at(-1)].length + 1);
  }

  /** Return the stretch of a mark. One that has no length takes the word or sign at its place. */
  #stretch({ line, column, length }) {
    const from = this.#position(line, column);
    if (length) return [from, this.#position(line, column + length)];
    const rest = this.view.state.sliceDoc(from, this.view.state.doc.lineAt(from).to);
    return [from, from + (rest.match(WORD_OR_SIGN)?.[0].length ?? 0)];
  }

  showMarks(marks) {
    const decorations = [];
    for (const mark of marks) {
      let [from, to] = this.#stretch(mark);
      const line = this.view.state.doc.lineAt(from);
      if (from === to && from > line.from) from -= 1; // at the end of a line, mark its last sign
      const attributes = { title: mark.message };
      decorations.push(Decoration.line({ class: `line-${mark.severity}` }).range(line.from));
      if (from < to) {
        const look = Decoration.mark({ class: `mark-${mark.severity}`, attributes });
        decorations.push(look.range(from, to));
      }
    }
    this.view.dispatch({ effects: MARKS.replace.of(decorations) });
  }

  /** Put the cursor at a mark. */
  goTo(mark) {
    const [from] = this.#stretch(mark);
    const effects = EditorView.scrollIntoView(from, { y: "center" });
    this.view.dispatch({ selection: { anchor: from }, effects });
    this.view.focus();
  }

  /** Mark a span of code points and bring it into sight, or with no span, mark nothing. */
  showChosen(span) {
    const [from, to] = span ? span.map((offset) => this.#positionOfOffset(offset)) : [0, 0];
    if (from >= to) return this.view.dispatch({ effects: CHOSEN.replace.of([]) });
    const chosen = Decoration.mark({ class: "chosen" }).range(from, to);
    const inSight = EditorView.scrollIntoView(EditorSelection.range(to, from), { yMargin: 24 });
    this.view.dispatch({ effects: [CHOSEN.replace.of([chosen]), inSight] });
  }
}
