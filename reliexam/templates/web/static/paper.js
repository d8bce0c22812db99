// Saves answers as they are typed, shows how they are read, and brings in what other members have typed.
// The page works without this: its buttons post the same form.
"use strict";

const PAUSE_MS = 400;
const REFRESH_MS = 10000; // Longer than the server keeps an idle connection, so that an idle page holds none.
const PATIENCE_MS = 15000;

const form = document.getElementById("answers");
const statusLine = document.getElementById("status");
const boxes = [...form.querySelectorAll(".entry")].map((entry) => ({
  field: entry.querySelector("[id^='answer-']"),
  was: entry.querySelector("[name^='was:']"),
  preview: entry.querySelector(".preview"),
  verdict: entry.querySelector(".verdict"),
  unsent: entry.querySelector(".unsent"),
}));
let timer = null;
let request = null;
let leaving = false;

const typed = (box) => box.field.value.trim();
const changed = () => boxes.filter((box) => typed(box) !== box.was.value);

function say(element, text) {
  if (element.textContent !== text) element.textContent = text; // A screen reader would repeat it.
}

function report(text, failed) {
  say(statusLine, text);
  statusLine.classList.toggle("failed", failed);
}

function showState(box) {
  if (box.verdict) box.verdict.hidden = typed(box) !== box.verdict.dataset.for;
  if (box.unsent) box.unsent.hidden = typed(box) === box.unsent.dataset.sent;
  if (box.verdict?.hidden) box.preview.hidden = false;
}

async function exchange() {
  const sent = new Map(changed().map((box) => [box, typed(box)]));
  const body = new URLSearchParams(["csrf", "sheet", "seals"].map((name) => [name, form.elements[name].value]));
  for (const [box, text] of sent) body.set(box.field.name, text);
  const options = { method: "POST", body, headers: { Accept: "application/json" } };
  let reply;
  try {
    reply = await (await fetch("answers", { ...options, signal: AbortSignal.timeout(PATIENCE_MS) })).json();
  } catch {
    reply = { error: sent.size ? "Not saved: no connection. Keep this page open." : "No connection." };
  }
  if (reply.error) return report(reply.error, true);
  for (const box of boxes) {
    const stored = reply.boxes[box.field.name];
    if (!stored) continue;
    const isUntouched = typed(box) === (sent.get(box) ?? box.was.value);
    if (isUntouched && typed(box) !== stored.text) box.field.value = stored.text;
    box.was.value = stored.text;
    if (isUntouched) say(box.preview, stored.preview);
    showState(box);
  }
  if (sent.size || statusLine.classList.contains("failed")) report("Saved.", false);
}

// One request at a time, so that an older text cannot arrive after a newer one.
function schedule(delay) {
  clearTimeout(timer);
  timer = setTimeout(async () => {
    if (request || leaving) return schedule(PAUSE_MS);
    if (changed().length || !document.hidden) await (request = exchange());
    request = null;
    schedule(changed().length && !statusLine.classList.contains("failed") ? PAUSE_MS : REFRESH_MS);
  }, delay);
}

form.addEventListener("input", () => {
  boxes.forEach(showState);
  leaving = false;
  schedule(PAUSE_MS);
});

form.addEventListener("submit", async (event) => {
  if (event.submitter?.id === "save") {
    event.preventDefault(); // Stay in place.
    if (!changed().length && !statusLine.classList.contains("failed")) report("Saved.", false);
    return schedule(0);
  }
  leaving = true;
  if (request) {
    event.preventDefault();
    await request;
    setTimeout(() => form.requestSubmit(event.submitter));
  }
});

window.addEventListener("beforeunload", (event) => {
  if (!leaving && changed().length) event.preventDefault();
});

// A table or formula that is wider than the screen must be reachable by keyboard.
function markScrollable() {
  for (const element of document.querySelectorAll(".scroll, .figure, .prompt, .solution")) {
    if (element.scrollWidth > element.clientWidth) element.tabIndex = 0;
    else element.removeAttribute("tabindex");
  }
}

window.addEventListener("resize", markScrollable);
window.addEventListener("load", () => document.fonts.ready.then(markScrollable));
schedule(REFRESH_MS);
