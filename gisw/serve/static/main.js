// The workbench. This file joins its parts: an edit or a choice makes a new question, and the
// events of the answer go to the two sides of the page.

import * as results from "./results.js";
import { Asker } from "./asking.js";
import * as choices from "./choices.js";
import { chosen } from "./choices.js";
import { adopt, changes, documents, follow, restoreScratch, scratch } from "./documents.js";
import { byId, element } from "./dom.js";
import { Editor } from "./editor.js";
import { call } from "./server.js";
import { Sources } from "./sources.js";
import { offerSymbols } from "./symbols.js";

const QUERY = "<query>"; // what messages call it
const OWN_FIELDS = ["--algebra", "--grade"]; // messages call these options by their flags

const start = await call("start");
start.documents.forEach(adopt);
restoreScratch();
choices.restore(start);

const sources = new Sources(start);
const query = new Editor({
  text: "",
  label: "The query",
  hint: "A query, such as member(X, [1, 2])",
  onChange(text) {
    if (text === (chosen.queries[chosen.language] ?? "")) return;
    chosen.queries[chosen.language] = text;
    questionChanged();
  },
});
let imported = new Set(); // the documents that the present answer has read so far

function makeQuestion() {
  imported = new Set();
  const texts = {};
  for (const doc of documents.values()) {
    const isNews = doc.isFile || doc.hasDraft; // the server has the other texts
    if (isNews && doc.textToAsk !== null) texts[doc.key] = doc.textToAsk;
  }
  const { program, language } = chosen;
  const asked = { kind: choices.kind(), options: choices.options(), query: query.text };
  return { ...asked, program, language, texts, download: "" };
}

function showLines(verdict, lines) {
  const goTo = (mark) => (mark.key === QUERY ? query.goTo(mark) : sources.goTo(mark));
  results.showLines(verdict, lines, goTo);
  showMarks(lines.flatMap((line) => line.marks));
}

function showMarks(marks) {
  sources.showMarks(marks);
  query.showMarks(marks.filter((mark) => mark.key === QUERY));
  for (const flag of OWN_FIELDS) {
    const isWrong = marks.some((mark) => mark.key === flag);
    byId("choices").elements[flag.slice(2)].ariaInvalid = isWrong;
  }
}

const HANDLERS = {
  command: results.showCommand,

  import(event, question) {
    const doc = adopt(event.document);
    if (doc === choices.rules()) return;
    imported.add(doc);
    sources.imports.add(doc);
    // The page may have a draft of it, or may have edited it since the question was sent.
    const used = question.texts[doc.key] ?? event.document.text;
    if (used !== doc.textToAsk && (doc.hasDraft || doc.key in question.texts)) asker.changed();
  },

  verdict({ verdict, lines, downloads }) {
    showLines(verdict, lines);
    results.showDownloads(downloads, (name) => asker.fetchFile(name));
    if (!choices.rules()?.isRuleFile) sources.imports = new Set(imported);
    sources.show();
  },

  failure({ lines }) {
    showLines("", lines);
  },

  proof({ html, rules }, question) {
    results.showPage(html, "The proof", ({ span, rule }) => {
      const isQuery = question.kind === "prove";
      const places = Object.hasOwn(rules, rule) ? [rules[rule]] : [];
      if (span && !isQuery) places.push({ key: question.program, span });
      sources.showChosen(places);
    });
  },

  book: ({ html }) => results.showPage(html, "The rules", () => {}),
  picture: ({ name, base64 }) => results.showPicture(name, base64),

  language({ lexicon, properties, bundled }) {
    for (const { name, text } of bundled) {
      imported.add(adopt({ key: name, name, text, isEditable: false }));
    }
    sources.imports = new Set(imported);
    sources.setLexicon(lexicon);
    sources.show();
    choices.offerProperties(properties);
  },
};

const asker = new Asker(makeQuestion, HANDLERS);

function questionChanged() {
  asker.changed();
  choices.keep();
  sources.outdateMarks();
  sources.showChosen([]);
}

function choicesChanged() {
  choices.showForm();
  query.replace(chosen.queries[chosen.language] ?? "");
  sources.show();
  questionChanged();
}

function opened(example) {
  choices.open(start, example);
  sources.reset();
  choicesChanged();
}

function offerExamples() {
  const menu = byId("examples");
  const groups = new Map();
  for (const { key } of start.examples) {
    const doc = documents.get(key);
    const language = start.extensions[doc.extension]?.replace(/^scratch:|\.gis$/g, "");
    const title = language ?? "rule files";
    if (!groups.has(title)) groups.set(title, element("optgroup", ""));
    groups.get(title).label = title;
    groups.get(title).append(new Option(doc.name.split("/").at(-1), key));
  }
  const order = [choices.GRADED, "rule files"];
  const titles = new Set([...order, ...[...groups.keys()].sort()]);
  menu.append(new Option("Choose…", ""), ...[...titles].map((title) => groups.get(title)));
  menu.onchange = () => {
    const example = start.examples.find(({ key }) => key === menu.value);
    if (example) opened(example);
  };
}

function offerNew() {
  const dialog = byId("naming");
  byId("new").onclick = () => {
    byId("name").value = dialog.returnValue = "";
    dialog.showModal();
  };
  dialog.onclose = () => {
    if (!dialog.returnValue) return;
    const doc = scratch(byId("name").value.trim());
    if (doc.isTable) {
      choices.chooseTable(start, doc.name);
      choicesChanged();
    } else {
      opened({ key: doc.key });
    }
    sources.edit(doc);
  };
}

byId("program").onchange = ({ target }) => {
  const { value } = byId("choices").elements.kind;
  if (target.value in chosen.programs) choices.chooseProgram(target.value);
  else choices.open(start, { key: target.value, kind: value });
  sources.reset();
  choicesChanged();
};
byId("language").onchange = ({ target }) => {
  choices.changeLanguage(start, target.value);
  sources.reset();
  choicesChanged();
};
byId("stop").onclick = () => {
  asker.stop();
  if (byId("explanation").hidden) showMarks([]);
};
byId("again").onclick = questionChanged;
window.addEventListener("keydown", (event) => {
  if (event.key !== "s" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  sources.save();
});
window.addEventListener("message", ({ source, data }) => {
  const frames = [...byId("frame").children].map((frame) => frame.contentWindow);
  if (frames.includes(source) && data.save) sources.save();
});
changes.addEventListener("state", () => queueMicrotask(() => sources.show()));
changes.addEventListener("text", ({ detail: doc }) => {
  const isProgram = doc.key === chosen.program && choices.isAboutProgram();
  if (isProgram || doc === choices.rules() || sources.imports.has(doc)) questionChanged();
});

byId("query").append(query.view.dom);
query.colour(start.lexicons[".gis"], false);
choices.watchForm(choicesChanged);
offerExamples();
offerSymbols();
offerNew();
choicesChanged();
follow();
