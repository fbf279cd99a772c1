// What a search finds. It looks through the rows as the terminal prints them.
//
// A query finds whole names, in their own case. Only if there is none is its last name taken to be
// half typed: then it finds the names that start so, in any case.

// A rule's name is one name, so its hyphens are told from minus signs by this other character.
const HYPHEN = "\u2010";
const LETTER = String.raw`(?![λΛ])[\p{L}\p{N}\p{M}]`;
const IS_NAME = new RegExp(`^(?:${LETTER}|[_'′])`, "u");
// An underscore after a sign starts its index, and an apostrophe may close a quotation.
const IN_NAME = String.raw`${LETTER}|(?<!\p{S})_`;
const AFTER_NAME = String.raw`(?!${LETTER}|[_′${HYPHEN}]|(?<!(?<!\w)'\w+)')`;

const spellings = new Map(Object.entries(data.spellings));
spellings.set("-", [...(spellings.get("-") ?? []), HYPHEN]);
const longestFirst = [...spellings.keys()].sort((a, b) => b.length - a.length);

const escaped = (text) => text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");

/** Return a pattern for one character or one spelling, and for all that it stands for. */
function patternOfAtom(typed, alsoMeant = []) {
  const characters = [...typed];
  let literal = escaped(typed);
  if (characters.length > 1) literal = characters.map((one) => patternOfAtom(one)).join("");
  const meant = [...(spellings.get(typed) ?? []), ...alsoMeant];
  return `(?:${[literal, ...meant.map(escaped)].join("|")})`;
}

/** Split a query into the longest spellings that it has, and single characters. */
function atomsOf(query, isPartial) {
  const atoms = [];
  for (let rest = query.trim(); rest; ) {
    const begun = isPartial ? longestFirst.filter((spelling) => spelling.startsWith(rest)) : [];
    let typed = longestFirst.find((spelling) => rest.startsWith(spelling)) ?? [...rest][0];
    if (begun.length) typed = rest;
    rest = rest.slice(typed.length);
    const pattern = patternOfAtom(typed, begun.flatMap((spelling) => spellings.get(spelling)));
    atoms.push({ pattern, isName: IS_NAME.test(typed), isSpaced: /^\s/.test(rest) });
    rest = rest.trimStart();
  }
  return atoms;
}

/** Return a query as a regular expression. Spaces matter only between two names. */
function patternOf(query, isPartial) {
  const atoms = atomsOf(query, isPartial);
  const [first] = atoms;
  const inName = isPartial ? IN_NAME : `${IN_NAME}|${HYPHEN}`;
  // Looking ahead first is much quicker than looking behind at every character.
  let pattern = `(?=${first.pattern})`;
  // What is typed as a name may stand for a sign, such as ∞, which needs no boundary.
  if (first.isName) pattern += `(?:(?<!${inName})|(?!${IN_NAME}))`;
  atoms.forEach((atom, at) => {
    pattern += atom.pattern;
    if (at === atoms.length - 1) return;
    if (!atom.isName || !atoms[at + 1].isName) pattern += "\\s*";
    else if (atom.isSpaced) pattern += "\\s+";
  });
  if (atoms.at(-1).isName && !isPartial) pattern += `(?:${AFTER_NAME}|(?<!${IN_NAME}|['′]))`;
  return new RegExp(pattern, isPartial ? "giu" : "gu");
}

function wordsOf(row) {
  const words = (part) =>
    (part.look === "rule" ? part.text.replaceAll("-", HYPHEN) : textOfPart(part));
  return (row.words ??= partsOf(row).map(words).join(""));
}

/** A search has the rows of a view that match a query, in the page's order. */
class Search {
  rows = [];
  pattern = null;
  isPartial = false;

  constructor(view, query) {
    if (!query.trim()) return;
    this.#find(view, query);
    const isFinished = /\s$/.test(query);
    if (this.rows.length || isFinished) return;
    this.isPartial = true;
    this.#find(view, query);
  }

  #find(view, query) {
    this.pattern = patternOf(query, this.isPartial);
    this.rows = view.rows.filter((row) => wordsOf(row).search(this.pattern) >= 0);
  }

  /** Return the places of the hits in a text. */
  hitsIn(text) {
    if (!this.pattern) return [];
    return Array.from(text.matchAll(this.pattern), (found) =>
      ({ start: found.index, end: found.index + found[0].length }));
  }

  /** Return the next row that matches after or before a row, round the ends of the page. */
  beside(row, direction) {
    if (direction > 0) return this.rows.find((hit) => hit.index > row.index) ?? this.rows[0];
    return this.rows.findLast((hit) => hit.index < row.index) ?? this.rows.at(-1);
  }

  /** Return how many rows match, and which of them a row is. */
  status(row) {
    if (!this.pattern) return "";
    if (!this.rows.length) return data.cutOff ? "none, but some nodes are cut off" : "none";
    const total = this.rows.length.toLocaleString("en");
    const number = this.rows.indexOf(row) + 1;
    const which = number ? `${number.toLocaleString("en")} of ${total}` : `${total} found`;
    return this.isPartial ? `${which}, partial` : which;
  }
}
