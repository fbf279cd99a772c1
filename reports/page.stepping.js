// Going through a small-step run, one step at a time.
//
// A stop is the start of a run, or a line that a step leads to. An instance is no step.

let laps = 0; // how often the stepping has gone round the back edge

const isStop = (line) => line.isStep || (line.after && !line.before);

/** Return the line that a row belongs to. That of a heading is the first under it. */
function lineAround(row) {
  let top = row;
  while (top.parent) top = top.parent;
  return top.line ?? view.rows[top.index + 1]?.line ?? data.steps.at(-1).lines.at(-1);
}

/** Return the `line` of the next or the previous stop, and by how many `laps` that moves on. */
function stopBeside(row, direction) {
  const here = lineAround(row);
  const stops = here.run.lines.filter(isStop);
  const isInLap = (line) => line.row.loop && line.row !== line.row.loop.head;
  const lap = stops.filter(isInLap);
  if (direction < 0 && laps > 0 && here === lap[0]) return { line: lap.at(-1), laps: -1 };
  if (direction < 0) {
    return { line: stops.findLast((line) => line.row.index < here.row.index), laps: 0 };
  }
  const next = stops.find((line) => line.row.index > here.row.index);
  return next ? { line: next, laps: 0 } : { line: lap[0], laps: 1 };
}

function takeStep(direction) {
  if (view.name !== "steps") return;
  const stop = stopBeside(chosen, direction);
  if (!stop.line) return;
  const lapsNow = laps + stop.laps;
  reveal(stop.line.row);
  laps = lapsNow; // any other choice starts them again
  showStepper();
}

function showStepper() {
  const isHidden = view.name !== "steps";
  byId("stepper").hidden = isHidden;
  byId("step-keys").hidden = isHidden;
  if (isHidden) return;
  const here = lineAround(chosen);
  const isReached = (line) => line.after && line.row.index <= here.row.index;
  const { number } = here.run.lines.findLast(isReached);
  const which = `step ${number.toLocaleString("en")} of ${here.run.count.toLocaleString("en")}`;
  byId("step").textContent = laps ? `${which}, lap ${laps + 1}` : which;
  byId("previous").disabled = !stopBeside(chosen, -1).line;
  byId("next").disabled = !stopBeside(chosen, 1).line;
}
