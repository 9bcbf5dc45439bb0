// Talking to cadbal, with a bar that shows the progress of whatever takes long.

import {button, byId, element} from "./dom.js";

const QUIET = 400;  // ms for which work may run before it shows
const GONE = {error: "cadbal no longer answers. Start `cadbal ui` again, and open the address that it prints."};

function task(first, stop) {
  const text = element("span"), began = performance.now();
  const bar = element("div", {className: "task"}, element("progress"), text, button("Cancel", stop));
  let step = first;
  const timer = setInterval(() => {
    text.textContent = `${step} (${Math.floor((performance.now() - began) / 1000)} s)`;
    if (!bar.isConnected) byId("tasks").append(bar);
  }, QUIET);
  return {
    say(next) { step = next; },
    end() { clearInterval(timer); bar.remove(); },
  };
}

async function* messages(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = "", piece; !(piece = await reader.read()).done;) {
    const lines = piece.value.split("\n");
    lines[0] = rest + lines[0];
    rest = lines.pop();
    yield* lines.map((line) => JSON.parse(line));
  }
}

export const cancel = (queue) => fetch(`api/cancel/${queue}`, {method: "POST"}).catch(() => {});
export const choices = async () => (await fetch("api/choices")).json();

/** Runs a command, and gives its reply. It never throws: a failure is a reply with an `error`. */
export async function run(command, asked) {
  const shown = task("Working", () => cancel(command === "balance" ? "balance" : "look"));
  try {
    const response = await fetch(`api/${command}`, {method: "POST", body: JSON.stringify(asked)});
    if (!response.ok) return {error: await response.text()};
    for await (const message of messages(response)) {
      if (!("progress" in message)) return message;
      shown.say(message.progress);
    }
    return GONE;
  } catch {
    return GONE;
  } finally {
    shown.end();
  }
}

/** Gives the `sources` among the files that may be opened. */
export async function upload(files) {
  const body = new FormData(), stop = new AbortController(), shown = task("Copying", () => stop.abort());
  for (const file of files) body.append("file", file, encodeURIComponent(file.name));
  try {
    const response = await fetch("api/upload", {method: "POST", body, signal: stop.signal});
    return response.ok ? {sources: await response.json()} : {error: await response.text()};
  } catch {
    if (stop.signal.aborted) return {cancelled: true};
    return {error: "The upload failed. Drop files, and not a folder, and check that cadbal is still running."};
  } finally {
    shown.end();
  }
}
