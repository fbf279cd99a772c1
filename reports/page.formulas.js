// Judgements as mathematics. Users' text is only ever set as text.
//
// A passage is a text as the terminal prints it, such as `y^∞`, which is set in another way. Each
// leaf element remembers its place in the passage, so that a search can mark it and a copy can
// give the text back.

const MOST_COLUMNS = 16;
const ARROW = /[⇒⇓⟹⟶→↦⟼↝⇝]|[-=~]>/;
const symbols = new Set(data.symbols);
const redexes = new Set(data.redexes);
const places = new WeakMap(); // of each leaf, its `start` and `end` in its passage
const passages = new WeakMap(); // of each element that holds one, its text

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

const textOf = (label) => label.map((piece) => data.pieces[piece]).join("");

function runsOf(piece) {
  const runs = data.formulas[piece]?.map((number) => data.runs[number]);
  return (runs ?? [["plain", data.pieces[piece], 0]])
    .map(([font, text, script]) => ({ font, text, script }));
}

/** Return how many characters at the start of a text the run stands for. */
function lengthOf(run, text) {
  if (run.font === "space") return /^\s*/.exec(text)[0].length;
  if (text.startsWith(run.text)) return run.text.length;
  if (run.script && /^[_^]/.test(text)) return 1 + lengthOf(run, text.slice(1));
  const isSetSo = (sign) => data.signs[sign] === run.text && text.startsWith(sign);
  return (Object.keys(data.signs).find(isSetSo) ?? run.text).length;
}

/** A setter makes the elements of one passage, from left to right, and marks the hits in it. */
class Setter {
  constructor(hits) {
    this.hits = hits;
    this.at = 0;
  }

  /** Return the leaves that show the passage's next `length` characters as `text`. */
  leaves(className, text, length = text.length) {
    const start = this.at;
    const end = start + length;
    this.at = end;
    const hits = this.hits.filter((hit) => hit.start < end && start < hit.end);
    const leaf = (shown, place) => {
      const made = element("span", className, shown);
      if (hits.some((hit) => hit.start < place.end && place.start < hit.end)) {
        made.classList.add("hit");
      }
      places.set(made, place);
      return made;
    };
    if (length !== text.length) return [leaf(text, { start, end })];
    const inside = hits
      .flatMap((hit) => [hit.start, hit.end])
      .filter((at) => start < at && at < end);
    const cuts = [start, ...inside, end];
    return cuts.slice(1).map((to, i) =>
      leaf(text.slice(cuts[i] - start, to - start), { start: cuts[i], end: to }));
  }

  /** Return some pieces as one formula. */
  formula(tag, label, marksRedex = true) {
    const made = element(tag, "math");
    let scripts = {};
    const endScripts = () => {
      const both = [scripts.sup, scripts.sub].filter(Boolean);
      made.append(...(both.length > 1 ? [element("span", "scripts", ...both)] : both));
      scripts = {};
    };
    for (const piece of label) {
      const start = this.at;
      const text = data.pieces[piece];
      if (marksRedex && redexes.has(piece)) {
        endScripts();
        made.append(element("span", "redex", this.formula("span", [piece], false)));
        continue;
      }
      for (const run of runsOf(piece)) {
        const leaves = this.leaves(run.font, run.text, lengthOf(run, text.slice(this.at - start)));
        if (run.script) {
          const script = run.script > 0 ? "sup" : "sub";
          (scripts[script] ??= element(script, "")).append(...leaves);
        } else {
          endScripts();
          made.append(...leaves);
        }
      }
      this.at = start + text.length;
    }
    endScripts();
    return made;
  }

  /** Return a label in columns. Where room is short, the longest are cut first. */
  columns(label) {
    const groups = [];
    for (const piece of label) {
      const isScript = runsOf(piece)[0]?.script;
      if (groups.length && (isScript || groups.length === MOST_COLUMNS)) groups.at(-1).push(piece);
      else groups.push([piece]);
    }
    const made = element("span", "columns", ...groups.map((group) => this.formula("span", group)));
    const width = ([piece]) => (isShortSymbol(piece) ? "max-content" : "minmax(0, max-content)");
    made.style.gridTemplateColumns = groups.map(width).join(" ");
    return made;
  }

  /** Return a judgement on one line. Its result has a column of its own, and so gets its share. */
  judgement(label) {
    const at = startOfResult(label);
    const halves = [label.slice(0, at), label.slice(at)].filter((half) => half.length);
    return element("span", "columns judgement", ...halves.map((half) => this.columns(half)));
  }
}

const isShortSymbol = (piece) => symbols.has(piece) && data.pieces[piece].trim().length <= 3;

/** Return the position of a label's last arrow, or else of the symbol before its last term. */
function startOfResult(label) {
  const isArrow = (piece) => symbols.has(piece) && ARROW.test(data.pieces[piece]);
  const arrow = label.findLastIndex(isArrow);
  if (arrow >= 0) return arrow;
  return Math.max(0, label.slice(0, -1).findLastIndex((piece) => symbols.has(piece)));
}

/** Return a formula that takes as many lines as it needs. */
function displayed(label, { hits = [], marksRedex = true } = {}) {
  const made = new Setter(hits).formula("div", label, marksRedex);
  passages.set(made, textOf(label));
  return made;
}
