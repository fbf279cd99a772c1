// What the user has chosen to ask: the documents, the kind of question and its options.
//
// The form holds the kind and the options, and each option is named for its flag. A reload of the
// tab brings all of them back.

import { byId, fillSelect } from "./dom.js";
import { SCRATCH, documents, scratch } from "./documents.js";

export const GRADED = "graded";
const form = byId("choices");
const KEPT = `gisw choices at ${location.pathname}`;
const LANGUAGES = "gisw languages"; // of the scratch programs, which outlive a tab
const BUDGET = ["timeout", "steps"];

/** These are the choices that the form does not hold. Documents stand as their keys. */
export const chosen = {
  program: null,
  language: GRADED,
  programs: {}, // the language of each program that has been opened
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
      derive: ["algebra", "grade", "semantics", "why_corule", ...BUDGET],
      check: ["algebra", "grade", ...BUDGET],
      rules: ["semantics"],
    }[kind()];
  }
  return {
    derive: ["all", ...(rules()?.isRuleFile ? ["must"] : []), "why_corule", ...BUDGET],
    prove: ["interpretation", "all", ...BUDGET],
    test: ["property", "seed", "cases", ...BUDGET],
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
  const { semantics, timeout, steps } = form.elements;
  const types = [...semantics.options].find((option) => option.value === "types");
  types.hidden = types.disabled = kind() !== "rules";
  if (types.selected && types.hidden) semantics.value = "";
  timeout.placeholder = kind() === "test" ? "10" : "30";
  steps.placeholder = kind() === "test" ? "2000" : "10000000";
  byId("limits").hidden = kind() === "rules";
  byId("query").hidden = kind() !== "prove";
}

/** Suggest these tables as algebras. */
export function offerTables(names) {
  byId("tables").replaceChildren(...names.map((name) => new Option(name)));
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
}

export function chooseProgram(key, language = chosen.programs[key]) {
  chosen.program = key;
  chosen.programs[key] = language;
  chooseLanguage(language);
}

/** Choose a program for the language: one that has it or is waiting for it, or an empty one. */
function chooseProgramOfLanguage(start) {
  const { language } = chosen;
  if (chosen.programs[chosen.program] === language) return;
  const had = Object.keys(chosen.programs).findLast((key) => {
    const { extension } = documents.get(key);
    // A program that was made before its rules is graded for want of them.
    const isWaiting = !(extension in start.extensions) && chosen.programs[key] === GRADED;
    return chosen.programs[key] === language || (isWaiting && rules()?.exists === false);
  });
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

/** Use a table as the algebra, of the chosen program if that is graded. */
export function chooseTable(start, name) {
  if (chosen.language !== GRADED) {
    chooseLanguage(GRADED);
    chooseProgramOfLanguage(start);
  }
  if (!isAboutProgram()) form.elements.kind.value = "derive";
  form.elements.algebra.value = name;
}

/** Open a program or a rule file, with the choices that an example comes with. */
export function open(start, { key, language, kind: wanted, query, ...flags }) {
  const doc = documents.get(key);
  if (doc.isRuleFile) {
    chooseLanguage(key);
    chooseProgramOfLanguage(start);
    if (query) chosen.queries[key] ??= query;
  } else {
    // A program of another extension is in the user's own rules, if those are open.
    const isOwn = !Object.values(start.extensions).includes(chosen.language);
    const picked = start.extensions[doc.extension] ?? (isOwn ? chosen.language : GRADED);
    chooseProgram(key, language ?? chosen.programs[key] ?? picked);
  }
  form.reset();
  form.elements.kind.value = wanted ?? (doc.isRuleFile ? "rules" : "derive");
  form.elements.algebra.value = start.algebra ?? "";
  for (const [name, value] of Object.entries(flags)) setValue(form.elements[name], value);
}

/** Return what is kept under a name, or null, as where the browser keeps nothing for this page. */
function kept(storage, name) {
  try {
    return JSON.parse(window[storage].getItem(name));
  } catch {
    return null;
  }
}

/** Make the choices that the command line asks for. */
function begin(start) {
  for (const [key, language] of Object.entries(kept("localStorage", LANGUAGES) ?? {})) {
    const isKnown = documents.has(language) || start.builtIn.includes(language);
    if (documents.get(key)?.hasDraft && isKnown) chosen.programs[key] = language;
  }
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
    const all = Object.entries({ ...kept("localStorage", LANGUAGES), ...chosen.programs });
    const ofScratch = all.filter(([key]) => key.startsWith(SCRATCH));
    localStorage.setItem(LANGUAGES, JSON.stringify(Object.fromEntries(ofScratch)));
  } catch {
    // The browser keeps nothing for this page, so a reload starts afresh.
  }
}

/** Make the choices that this tab had before a reload, or else the first ones. */
export function restore(start) {
  const before = kept("sessionStorage", KEPT);
  if (!before) return begin(start);
  Object.assign(chosen, before.chosen);
  for (const key of Object.entries(chosen.programs).flat()) {
    if (key.startsWith(SCRATCH)) scratch(key.slice(SCRATCH.length)); // an empty one has no draft
  }
  form.elements.kind.value = before.kind;
  for (const field of optionFields()) setValue(field, before.values[field.name]);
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
