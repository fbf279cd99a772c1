// Typing what a keyboard lacks: by a button, or by a spelling and then Tab.

import { EditorView } from "./codemirror/index.js";
import { button, byId } from "./dom.js";

// The buttons are for these symbols, each with the spelling that its tip gives.
const ON_BUTTONS = {
  "⊢": "|-", "⇒": "=>", "⇓": "\\Downarrow", "→": "->", "⟶": "-->", "↦": "|->", "λ": "\\",
  "∞": "inf", "⟨": "<", "⟩": ">", "Γ": "\\Gamma", "ρ": "\\rho", "σ": "\\sigma", "ℓ": "\\ell",
};

const SIGNS = {
  vdash: "⊢", Rightarrow: "⇒", to: "→", rightarrow: "→", longrightarrow: "⟶", mapsto: "↦",
  infty: "∞", inf: "∞", langle: "⟨", rangle: "⟩", otimes: "⊗", times: "×", forall: "∀",
  exists: "∃", in: "∈", notin: "∉", le: "≤", ge: "≥", ne: "≠", emptyset: "∅", Box: "□",
  models: "⊨", leadsto: "↝", bot: "⊥", top: "⊤", cdot: "·", ldots: "…",
};
const GREEK = {
  alpha: "α", beta: "β", gamma: "γ", delta: "δ", epsilon: "ε", zeta: "ζ", eta: "η", theta: "θ",
  iota: "ι", kappa: "κ", lambda: "λ", mu: "μ", nu: "ν", xi: "ξ", pi: "π", rho: "ρ", sigma: "σ",
  tau: "τ", upsilon: "υ", phi: "φ", chi: "χ", psi: "ψ", omega: "ω",
};

const SPELLINGS = new Map([["!=", "≠"], ["<=", "≤"], [">=", "≥"], ["/\\", "Λ"]]);
for (const [symbol, spelling] of Object.entries(ON_BUTTONS)) SPELLINGS.set(spelling, symbol);
for (const [name, symbol] of Object.entries({ ...SIGNS, ...GREEK })) {
  SPELLINGS.set(`\\${name}`, symbol);
}
for (const [name, letter] of Object.entries(GREEK)) {
  SPELLINGS.set(`\\${name[0].toUpperCase()}${name.slice(1)}`, letter.toUpperCase());
}
const LONGEST_FIRST = [...SPELLINGS.keys()].sort((a, b) => b.length - a.length);

/** Replace the spelling before the cursor by its symbol, and tell whether there was one. */
export function completeSymbol(view) {
  const { head, empty } = view.state.selection.main;
  const before = view.state.sliceDoc(view.state.doc.lineAt(head).from, head);
  const spelling = LONGEST_FIRST.find((candidate) => before.endsWith(candidate));
  if (!empty || !spelling || view.state.readOnly) return false;
  const changes = { from: head - spelling.length, to: head, insert: SPELLINGS.get(spelling) };
  view.dispatch({ changes, userEvent: "input.complete" });
  return true;
}

/** Add the buttons. Each types into the editor or the field that had the focus last. */
export function offerSymbols() {
  const TYPABLE = ".cm-content, input:not([type]), input[type=text]";
  const isInSight = (field) => Boolean(field?.offsetParent);
  let last = null;
  document.addEventListener("focusin", ({ target }) => {
    if (target.matches(TYPABLE)) last = target;
  });
  for (const [symbol, spelling] of Object.entries(ON_BUTTONS)) {
    const offer = button(symbol, () => {
      const field = [last, ...document.querySelectorAll(TYPABLE)].find(isInSight);
      const view = EditorView.findFromDOM(field);
      field.focus();
      if (field.matches("input")) {
        field.setRangeText(symbol, field.selectionStart, field.selectionEnd, "end");
        field.dispatchEvent(new Event("input", { bubbles: true }));
      } else if (!view.state.readOnly) {
        view.dispatch(view.state.replaceSelection(symbol));
        view.focus();
      }
    });
    offer.title = `Or type ${spelling} and then Tab`;
    byId("symbols").append(offer);
  }
}
