// Colouring a text by its language's lexicon, which lexicons.py describes.

import {
  Decoration, HighlightStyle, RangeSetBuilder, StreamLanguage, ViewPlugin,
  syntaxHighlighting, syntaxTree,
} from "./codemirror/index.js";

const WORD = /^(?!λ|Λ)[\p{L}_](?:(?!λ|Λ)[\p{L}\p{N}\p{M}_'])*/u;
const BAR = /^\s*(?:-{3,}|={3,}|[─━—―]+)\s*$/;
const HEADER = /^(?:rule|corule|property)(?=\s+[^\s:(),]+\s*:)/;
export const NO_LEXICON = { keywords: [], lineComments: [], blockComments: [] };

function readBlockComment(stream, state) {
  if (stream.skipTo(state.commentEnd)) {
    stream.match(state.commentEnd);
    state.commentEnd = null;
  } else {
    stream.skipToEnd();
  }
  return "comment";
}

function readToken(stream, state, lexicon) {
  if (state.commentEnd) return readBlockComment(stream, state);
  if (stream.eatSpace()) return null;
  for (const [start, end] of lexicon.blockComments) {
    if (stream.match(start)) {
      state.commentEnd = end;
      return readBlockComment(stream, state);
    }
  }
  if (lexicon.lineComments.some((start) => stream.match(start))) {
    stream.skipToEnd();
    return "comment";
  }
  if (stream.match(/^"(?:[^"\\]|\\.)*"/)) return "string";
  if (stream.match(/^[0-9]+|^∞/)) return "number";
  if (!stream.match(WORD)) {
    stream.next();
    return null;
  }
  const word = stream.current();
  if (lexicon.keywords.includes(word)) return "keyword";
  return /^\p{Lu}/u.test(word) ? "typeName" : null;
}

/** Read what only a rule file has: headers, bars, quotations and the blocks of a grammar. */
function readRuleToken(stream, state, lexicon) {
  if (stream.match('"""')) {
    state.inGrammar = !state.inGrammar;
    return "meta";
  }
  if (state.inGrammar) {
    if (stream.match(/^\/\/.*/)) return "comment";
    if (stream.match(/^\/(?:[^/\\]|\\.)+\//)) return "string";
    if (stream.match(/^%\w+/)) return "keyword";
    return readToken(stream, state, NO_LEXICON);
  }
  if (stream.sol() && stream.match(BAR)) return "meta";
  if (state.isNameNext && stream.match(/^\s+[^\s:(),]+/)) {
    state.isNameNext = false;
    return "labelName";
  }
  if (stream.match(HEADER)) {
    state.isNameNext = true;
    return "keyword";
  }
  if (stream.match(/^`[^`]*`/)) return "string";
  if (stream.match(/^--+>/)) return null; // an arrow of some notation, and no comment
  return readToken(stream, state, lexicon);
}

function tokenClasses(view) {
  const classes = new RangeSetBuilder();
  syntaxTree(view.state).iterate({
    ...view.viewport,
    enter(node) {
      if (node.type.isTop) return;
      classes.add(node.from, node.to, Decoration.mark({ class: `token-${node.name}` }));
    },
  });
  return classes.finish();
}

// Each token gets a class, so that style.css can colour it for light and for dark.
const colouring = [
  syntaxHighlighting(HighlightStyle.define([])), // in place of CodeMirror's own colours
  ViewPlugin.define(
    (view) => ({
      classes: tokenClasses(view),
      update(update) {
        this.classes = tokenClasses(update.view);
      },
    }),
    { decorations: (plugin) => plugin.classes },
  ),
];

/** Return the extension that colours a text. */
export function highlighting(lexicon, isRuleFile) {
  const read = isRuleFile ? readRuleToken : readToken;
  const [line] = lexicon.lineComments;
  const [open, close] = lexicon.blockComments[0] ?? [];
  const language = StreamLanguage.define({
    startState: () => ({ commentEnd: null, inGrammar: false, isNameNext: false }),
    token: (stream, state) => read(stream, state, lexicon),
    languageData: {
      commentTokens: { line, block: open && { open, close } },
      closeBrackets: { brackets: [] }, // a prime is no quote, and not every bracket has a partner
    },
  });
  return [language, colouring];
}
