// The right side of the page, which shows an answer as its events come.
//
// The answer has three views: the explanation, a frame for the proof or the rules, and a picture.
// A view is *stale* from the moment that the question changes until it gets new content.

import { changes, documents } from "./documents.js";
import { button, byId, element } from "./dom.js";

const explanation = byId("explanation");
const frame = byId("frame");
const picture = byId("picture");
const VIEWS = [explanation, frame, picture];
const PICTURES = { plot: "The plot", graph: "The state graph" };
const FILES = { ...PICTURES, proof: "The proof", report: "The report", rules: "The rules" };

let current = null; // the frame's page, if it belongs to the present question

function setStale(view, isStale) {
  view.classList.toggle("stale", isStale);
  view.ariaBusy = isStale;
  if (!isStale) view.hidden = false;
}

export function outdate() {
  for (const view of VIEWS) setStale(view, true);
  current = null;
  byId("large").classList.add("stale");
  byId("downloads").inert = true;
  byId("downloads").open = false;
  byId("command").parentElement.classList.add("stale");
}

/** Take away the views that the answer, which is complete, has no content for. */
export function dropStale() {
  for (const view of VIEWS) {
    if (!view.classList.contains("stale") || (view === frame && current)) continue;
    view.hidden = true;
    view.replaceChildren();
    if (view === picture) byId("large").close();
  }
}

/** Show what is going on, and the button that goes with it: "stop", "again" or none. */
export function showStatus(text, action = "") {
  byId("status").textContent = text;
  byId("stop").hidden = action !== "stop";
  byId("again").hidden = action !== "again";
}

function lineElement({ pieces, marks }, goTo) {
  const line = element("div", "", ...pieces.map(([style, text]) => element("span", style, text)));
  const mark = marks.at(-1);
  if (mark) {
    line.className = `placed ${mark.severity}`;
    line.title = "Go to this place";
    line.tabIndex = 0;
    line.onclick = () => getSelection().isCollapsed && goTo(mark);
    line.onkeydown = (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault(); // or else the editor would get the key
      goTo(mark);
    };
  }
  return line;
}

/** Show the verdict and its explanation, or with no verdict, what keeps there from being one. */
export function showLines(verdict, lines, goTo) {
  explanation.replaceChildren(...lines.map((line) => lineElement(line, goTo)));
  for (const line of explanation.children) {
    if (!/^ +\^+$/.test(line.textContent)) continue;
    // Carets point at the line above only if neither is wrapped.
    line.className = line.previousElementSibling.className = "excerpt";
  }
  explanation.dataset.verdict = verdict;
  explanation.scrollTop = 0;
  setStale(explanation, false);
}

/** Show a page in the frame. `onChosen` is told of each node that the user chooses in it. */
export function showPage(html, title, onChosen) {
  const page = element("iframe", "loading");
  page.sandbox = "allow-scripts"; // so it has no origin, and cannot reach this page or the server
  page.title = title;
  page.srcdoc = html;
  current = { page, onChosen };
  // The old page stays until the new one is ready, so that nothing flickers.
  page.onload = () => {
    if (current?.page !== page) return page.remove();
    for (const other of [...frame.children]) if (other !== page) other.remove();
    page.className = "";
    setStale(frame, false);
  };
  frame.hidden = false;
  frame.append(page);
}

window.addEventListener("message", ({ source, data }) => {
  if (current && source === current.page.contentWindow && data.byUser) current.onChosen(data);
});

export function showPicture(name, base64) {
  const image = element("img", "");
  image.alt = PICTURES[name];
  image.src = `data:image/svg+xml;base64,${base64}`;
  // A run of small steps may have both a plot and a state graph.
  if (picture.classList.contains("stale")) picture.replaceChildren(image);
  else picture.append(image);
  setStale(picture, false);
  byId("large").replaceChildren(...[...picture.children].map((own) => own.cloneNode()));
  byId("large").classList.remove("stale");
}

picture.onclick = () => byId("large").showModal();
byId("large").onclick = () => byId("large").close();

/** Offer files, whose names are as `plot.svg`, with a row for each thing and its formats. */
export function showDownloads(names, fetchFile) {
  const menu = byId("downloads");
  const rows = new Map();
  for (const name of names) {
    const [what, extension] = name.split(".");
    if (!rows.has(what)) rows.set(what, element("p", "", element("span", "", FILES[what])));
    const offer = button(`.${extension}`, () => {
      menu.open = false;
      fetchFile(name);
    });
    offer.dataset.download = name;
    rows.get(what).append(offer);
  }
  menu.lastElementChild.replaceChildren(...rows.values());
  menu.inert = false;
}

window.addEventListener("keydown", ({ key }) => {
  if (key === "Escape") byId("downloads").open = false;
});
window.addEventListener("click", ({ target }) => {
  if (!byId("downloads").contains(target)) byId("downloads").open = false;
});

let command = null;

/** Say what must be done before the command gives this answer, as the documents now are. */
function showCommandNote() {
  if (!command) return;
  const steps = new Set();
  for (const doc of command.needs.map((key) => documents.get(key)).filter(Boolean)) {
    if (doc.isFile) {
      if (doc.hasDraft) steps.add(`save ${doc.name}`);
    } else if (doc.name.startsWith("examples/") && !doc.hasDraft) {
      steps.add("get the examples, unedited, from `gisw examples examples`");
    } else {
      steps.add(`download ${doc.name}`);
    }
  }
  byId("command-note").textContent = steps.size ? `First ${[...steps].join(", and ")}.` : "";
}

export function showCommand(event) {
  command = event;
  byId("command").textContent = command.lines.join("\n");
  byId("command").parentElement.classList.remove("stale");
  showCommandNote();
}

changes.addEventListener("state", showCommandNote);

byId("copy").onclick = () => {
  getSelection().selectAllChildren(byId("command"));
  navigator.clipboard.writeText(byId("command").textContent).catch(() => {});
};
