// What is said of the chosen row: the details, the marked source, and the message to a parent page.

const AROUND_MARK = 20_000; // characters of the source
const SHORT_LEGEND = 8; // lines; a longer one starts folded
const source = Array.from(data.source); // spans count code points

function addSection(title, ...content) {
  byId("details").append(element("section", "", element("h2", "", title), ...content));
}

function button(text, action) {
  const made = element("button", "", text);
  made.onclick = () => {
    action();
    focusTree();
  };
  return made;
}

function withHits(label, marksRedex = true) {
  return displayed(label, { hits: search.hitsIn(textOf(label)), marksRedex });
}

function describe(row) {
  byId("details").replaceChildren();
  byId("about").scrollTop = 0;
  if (row.kind === "line") {
    describeLine(row.line);
  } else if (row.line?.kind === "back") {
    const goBack = button("Go to the start of the loop", () => reveal(row.loop.head));
    addSection("Back edge", element("pre", "link", row.text), goBack);
  } else if (row.node) {
    describeNode(row.node);
  }
  markSource();
}

function describeLine(line) {
  if (line.before) {
    const how = element("div", "rule", `${line.sign} (${line.rule})`);
    const title = line.isStep ? `Step ${line.number.toLocaleString("en")}` : "An instance";
    addSection(title, withHits(line.before), how, withHits(line.after, false));
  } else {
    addSection("The run starts at", withHits(line.after));
  }
  const look = { stuck: "bad", instance: "link" }[line.kind] ?? "note";
  if (line.note) byId("details").lastChild.append(element("pre", look, line.note));
  if (line.isStep) describeRule(nodes[line.proof]);
}

function describeNode(node) {
  addSection("Judgement", withHits(node.label));
  if (node.remark && node.kind !== "bud") {
    addSection("Conditions and instance", element("pre", "link", node.annotation));
  }
  if (node.kind === "bud") describeBud(node, button("Go to the companion", () => leaveBud(node)));
  else if (node.bud) describeBud(node.bud, button("Go to the bud", () => goTo(node.bud)));
  describeRule(node);
}

function describeBud(bud, toOtherEnd) {
  const { mark } = bud.companion;
  const title = bud.isCall ? `Use of the summary ${mark}` : `Bud and companion ${mark}`;
  const relation = bud.isCall ? "It is used" : "The bud is its companion";
  const how = bud.remark ? `${relation} with ${bud.remark}.` : `${relation} as it stands.`;
  const buttons = [toOtherEnd];
  if (bud.finite) buttons.push(button("Go to the finite proof", () => goTo(bud.finite)));
  addSection(title, element("pre", "link", how), ...buttons);
}

function describeRule(node) {
  if (node.figure !== null) {
    const lines = data.figures[node.figure].map((line) => displayed(line));
    const look = node.kind === "corule" ? "conclusion corule" : "conclusion";
    const conclusion = element("div", look, lines.pop());
    const figure = element("div", "figure", ...lines, conclusion);
    addSection(`Rule (${node.rule}), with its side conditions`, figure);
  }
  if (node.details) addSection("What the rule chose", element("pre", "", node.details));
}

/** Mark the chosen node's part of the source, and scroll to it. */
function markSource() {
  if (isEmbedded) return;
  const [start, end] = chosen?.node?.span ?? [0, 0];
  const text = (from, to) => source.slice(Math.max(0, from), to).join("");
  const mark = element("mark", "", text(start, Math.min(end, start + AROUND_MARK)));
  const pane = byId("source");
  pane.replaceChildren(text(start - AROUND_MARK, start), mark, text(end, end + AROUND_MARK));
  const spare = Math.max(0, pane.clientHeight - mark.offsetHeight);
  pane.scrollTop = mark.offsetTop - spare / 2;
}

/** Tell the page around an embedded one what is chosen, so that it can mark its editors. */
function tellParent(row, byUser) {
  if (!isEmbedded) return;
  const { node, line } = row;
  let rule = "";
  if (row.kind === "node") rule = node.rule;
  if (row.kind === "line") rule = line.reduction ?? "";
  const kind = line?.kind ?? node?.kind ?? row.kind;
  parent.postMessage({ span: node?.span ?? null, rule, kind, byUser }, "*");
}

/** Say what the derivation is, since an attempt or a refused tree looks much like a proof. */
function showLegend() {
  byId("shows").textContent = data.shows;
  if (data.reading) byId("legend").append(element("p", "note", data.reading));
  if (!data.legend.length) return;
  const lines = data.legend.map(([name, meaning]) => `${name} = ${meaning}`);
  const summary = element("summary", "note", "Names");
  const names = element("details", "", summary, element("pre", "", lines.join("\n")));
  names.open = lines.length <= SHORT_LEGEND;
  byId("legend").append(names);
}
