// The requests of routes.py. Their paths are relative, so each has the token of the page's own.

import { byId } from "./dom.js";

async function request(path, body, signal) {
  const sending = body && { method: "POST", body: JSON.stringify(body) };
  let reply;
  try {
    reply = await fetch(path, { ...sending, signal });
  } catch (error) {
    if (signal?.aborted) throw error;
  }
  const complaint = reply && !reply.ok ? await reply.text() : "";
  // A server that does not know the token is a later one, on the same port.
  const isOurs = Boolean(reply) && !complaint.startsWith("Open the whole address");
  byId("offline").hidden = isOurs;
  if (!isOurs) throw new Error("The server does not answer.");
  if (!reply.ok) throw new Error(complaint);
  return reply;
}

export async function call(path, body) {
  return (await request(path, body)).json();
}

/** Yield the events of a question's answer. The signal stops the search. */
export async function* ask(question, signal) {
  const reply = await request("ask", question, signal);
  const reader = reply.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  while (true) {
    const { value, done } = await reader.read();
    if (done) throw new Error("The server broke off its answer.");
    const lines = value.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop();
    for (const line of lines) {
      signal.throwIfAborted();
      const event = JSON.parse(line);
      if (event.event === "done") return;
      yield event;
    }
  }
}
