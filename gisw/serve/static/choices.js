// What the user has chosen to ask: the documents, the kind of question and its options.
//
// The form holds the kind and the options, and each option is named for its flag. A reload of the
// tab brings all of them back.

import { byId, fillSelect } from "./dom.js";
import { SCRATCH, documents, scratch } from "./documents.js";

export const GRADED = "graded";
const form = byId("choices");
const KEPT = `gisw choices at ${location.pathname}`;
const DEFAULT_SECONDS = { test: "10" };

/** These are the choices that the form does not hold. Documents stand as their keys. */
export const chosen = {
  program: null,
  language: GRADED,
  programs: {}, // the language of each program that has been opened
  languages: [], // the rule files that have been opened, but are not bundled
  queries: {}, // by language
};

export const kind = () => form.elements.kind.value;
export const rules = () => documents.get(chosen.language) ?? null;
export const isAboutProgram = () => ["derive", "check"].includes(kind());

function kindsOffered() {
  if (chosen.language === GRADED) return ["derive", "check", "rules"];
  return rules()?.isRuleFile ? ["derive", "prove", "test", "rules"] : ["derive", "rules"];
}

function optionsOffered() {
  if (chosen.language === GRADED) {
    return {
      derive: ["algebra", "grade", "semantics", "why_corule", "timeout"],
      check: ["algebra", "grade", "timeout"],
      rules: ["semantics"],
    }[kind()];
  }
  return {
    derive: ["all", ...(rules()?.isRuleFile ? ["must"] : []), "why_corule", "timeout"],
    prove: ["interpretation", "all", "timeout"],
    test: ["property", "seed", "timeout"],
    rules: [],
  }[kind()];
}

const optionFields = () => [...byId("options").querySelectorAll("[name]")];
const valueOf = (field) => (field.type === "checkbox" ? field.checked : field.value.trim());

function setValue(field, value) {
  if (field.type === "checkbox") {
    field.checked = value;
    return;
  }
  const isUnlisted = field.options && ![...field.options].some((own) => own.value === value);
  if (isUnlisted) field.append(new Option(value)); // a property is listed once the rules are read
  field.value = value;
}

/** Return the options that apply to the question, and are not as they are by default. */
export function options() {
  const offered = optionFields().filter((field) => optionsOffered().includes(field.name));
  const given = offered.filter(valueOf).map((field) => [field.name, valueOf(field)]);
  const seed = kind() === "test" ? { seed: "1" } : {}; // with none, the command would pick its own
  return { ...seed, ...Object.fromEntries(given) };
}

/** Show the kinds and options that apply, and take another kind if the chosen one does not. */
export function showForm() {
  if (!kindsOffered().includes(kind())) form.elements.kind.value = "derive";
  for (const radio of form.elements.kind) {
    radio.parentElement.hidden = !kindsOffered().includes(radio.value);
  }
  for (const field of optionFields()) {
    field.parentElement.hidden = !optionsOffered().includes(field.name);
  }
  const { semantics, timeout } = form.elements;
  const types = [...semantics.options].find((option) => option.value === "types");
  types.hidden = types.disabled = kind() !== "rules";
  if (types.selected && types.hidden) semantics.value = "";
  timeout.placeholder = DEFAULT_SECONDS[kind()] ?? "30";
  byId("query").hidden = kind() !== "prove";
}

/** Let the user choose among the properties of the rules as they now are. */
export function offerProperties(names) {
  const field = form.elements.property;
  const { value } = field;
  const listed = new Set(value ? [...names, value] : names);
  fillSelect(field, [["", "all"], ...[...listed].map((name) => [name, name])], value);
}

function chooseLanguage(key) {
  if (key !== chosen.language) form.elements.property.value = "";
  chosen.language = key;
  if (documents.has(key) && !chosen.languages.includes(key)) chosen.languages.push(key);
}

export function chooseProgram(key, language = chosen.programs[key]) {
  chosen.program = key;
  chosen.programs[key] = language;
  chooseLanguage(language);
}

/** Choose a program for the language: the last one that it had, or else an empty one. */
function chooseProgramOfLanguage(start) {
  const { language } = chosen;
  if (chosen.programs[chosen.program] === language) return;
  const had = Object.keys(chosen.programs).findLast((key) => chosen.programs[key] === language);
  const extension = Object.keys(start.extensions).find((own) => start.extensions[own] === language);
  const stem = (rules()?.name ?? language).split(/[\\/]/).at(-1).replace(/\.[^.]*$/, "");
  chooseProgram(had ?? scratch(`program${extension ?? `.${stem}`}`).key, language);
}

/** Read the program in another language, unless its extension says that it is not meant so. */
export function changeLanguage(start, language) {
  const { extension } = documents.get(chosen.program);
  const picked = start.extensions[extension];
  const isBundled = Object.values(start.extensions).includes(language);
  const isForeign = picked !== language && (isBundled || picked === GRADED);
  if (isAboutProgram() && !isForeign) {
    chooseProgram(chosen.program, language);
  } else {
    chooseLanguage(language);
    chooseProgramOfLanguage(start);
  }
}

/** Open a program or a rule file, with the choices that an example comes with. */
export function open(start, { key, language, kind: wanted, query, ...flags }) {
  const doc = documents.get(key);
  if (doc.isRuleFile) {
    chooseLanguage(key);
    chooseProgramOfLanguage(start);
    if (query) chosen.queries[key] ??= query;
  } else {
    const picked = start.extensions[doc.extension] ?? chosen.language;
    chooseProgram(key, language ?? chosen.programs[key] ?? picked);
  }
  form.reset();
  form.elements.kind.value = wanted ?? (doc.isRuleFile ? "rules" : "derive");
  form.elements.algebra.value = start.algebra ?? "";
  for (const [name, value] of Object.entries(flags)) setValue(form.elements[name], value);
}

/** Make the choices that the command line asks for. */
function begin(start) {
  Object.assign(chosen.programs, start.programs);
  const [program] = Object.keys(start.programs);
  if (program) {
    open(start, { key: program });
  } else if (start.rules) {
    chooseLanguage(start.rules);
    chooseProgramOfLanguage(start);
    form.elements.kind.value = "rules";
  } else {
    open(start, { key: `${SCRATCH}examples/div.gl` });
  }
}

export function keep() {
  const values = Object.fromEntries(optionFields().map((field) => [field.name, valueOf(field)]));
  try {
    sessionStorage.setItem(KEPT, JSON.stringify({ chosen, kind: kind(), values }));
  } catch {
    // The browser keeps nothing for this page, so a reload starts afresh.
  }
}

/** Make the choices that this tab had before a reload, or else the first ones. */
export function restore(start) {
  let kept = null;
  try {
    kept = JSON.parse(sessionStorage.getItem(KEPT));
  } catch {
    // The browser keeps nothing for this page.
  }
  if (!kept) return begin(start);
  Object.assign(chosen, kept.chosen);
  for (const key of [...Object.keys(chosen.programs), ...chosen.languages]) {
    if (key.startsWith(SCRATCH)) scratch(key.slice(SCRATCH.length)); // an empty one has no draft
  }
  form.elements.kind.value = kept.kind;
  for (const field of optionFields()) setValue(field, kept.values[field.name]);
}

/** Call `changed` whenever the user changes the form. */
export function watchForm(changed) {
  form.onsubmit = (event) => event.preventDefault();
  const isText = (field) => field.type === "text";
  form.oninput = ({ target }) => {
    if (isText(target)) changed();
  };
  form.onchange = ({ target }) => {
    if (isText(target)) return; // it has been seen as it was typed
    const { all, must } = form.elements;
    if (target === all) must.checked = false;
    if (target === must) all.checked = false;
    changed();
  };
}
