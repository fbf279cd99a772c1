// Asking the server after each change, and making sure that only the newest question is answered.

import * as results from "./results.js";
import { download } from "./dom.js";
import { ask } from "./server.js";

const PAUSE = 120; // milliseconds without a change, after which the question is asked
const PATIENCE = 400; // milliseconds, after which a search shows its progress

export class Asker {
  #makeQuestion;
  #handlers;
  #question = null;
  #waiting = null; // the timer of the pause
  #running = new AbortController(); // for all requests about the present question

  /** `handlers` has a function for each kind of event, which gets the event and the question. */
  constructor(makeQuestion, handlers) {
    this.#makeQuestion = makeQuestion;
    this.#handlers = handlers;
  }

  #abandon() {
    clearTimeout(this.#waiting);
    this.#running.abort();
    this.#running = new AbortController();
  }

  /** Take the answer for out of date at once, and ask again once the changes pause. */
  changed() {
    this.#abandon();
    results.outdate();
    results.showStatus("Out of date…");
    this.#waiting = setTimeout(() => this.#ask(), PAUSE);
  }

  stop() {
    this.#abandon();
    results.dropStale();
    results.showStatus("Stopped.", "again");
  }

  async #ask() {
    const question = this.#makeQuestion();
    this.#question = question;
    if (question.kind === "prove" && !question.query.trim()) {
      results.dropStale();
      return results.showStatus("Type a query.");
    }
    const unit = question.kind === "test" ? "cases" : "steps";
    const { signal } = this.#running;
    await this.#follow(question, "Searching", unit, (event) => {
      this.#handlers[event.event](event, question);
    });
    if (!signal.aborted) results.dropStale();
  }

  /** Download a file of the present answer. */
  fetchFile(name) {
    this.#follow({ ...this.#question, download: name }, "Making the file", "steps", (event) => {
      if (event.event !== "file") return;
      download(event.name, Uint8Array.from(atob(event.base64), (byte) => byte.charCodeAt(0)));
    });
  }

  /** Pass on the events of a request, and show its progress meanwhile. */
  async #follow(question, doing, unit, onEvent) {
    const { signal } = this.#running;
    const began = performance.now();
    const seconds = () => ((performance.now() - began) / 1000).toFixed(1);
    let count = "";
    let hasVerdict = Boolean(question.download);
    let hasFailed = false;
    const showProgress = () => {
      if (signal.aborted || performance.now() - began < PATIENCE) return;
      results.showStatus(`${doing}: ${count}${seconds()} s`, "stop");
    };
    const ticking = setInterval(showProgress, 100);
    try {
      for await (const event of ask(question, signal)) {
        if (event.event === "progress") {
          count = `${event.count.toLocaleString("en")} ${unit}, `;
          continue;
        }
        if (event.event === "failure") {
          // A verdict that has been checked stands, though its pictures or its files fail.
          if (hasVerdict) throw new Error(event.lines[0].pieces.map(([, text]) => text).join(""));
          hasFailed = true;
        }
        onEvent(event);
        if (event.event === "verdict") {
          hasVerdict = true;
          doing = "Drawing";
          count = "";
          results.showStatus("Drawing…");
        }
      }
      if (hasFailed) results.showStatus("There is no verdict.", "again");
      else results.showStatus(`Up to date (${seconds()} s)`);
    } catch (error) {
      if (signal.aborted) return;
      results.showStatus(`The answer is incomplete. ${error.message}`, "again");
    } finally {
      clearInterval(ticking);
    }
  }
}
