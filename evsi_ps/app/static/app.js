// Tells the server of each edit and action, and shows its errors and progress. Users' text is only ever set as text.
"use strict";

const PAUSE = 350; // milliseconds without typing, after which an edit is sent
const QUICK = 400; // and for which work needs no sign of progress
const jobs = new Map();
const sent = new WeakMap();
const opened = new Set();
let errors = {};
let typing = null;

// Events are numbered, and the server says which it had heard when it drew something. Later edits then stand.
const edits = new Map();
let count = 0;
const send = (name, event) => Shiny.setInputValue(name, { ...event, number: ++count }, { priority: "event" });
const isNewer = (id, heard) => edits.get(id)?.number > heard;

function sendValue(control) {
  clearTimeout(typing?.timer);
  typing = null;
  if (sent.get(control) === control.value) return;
  sent.set(control, control.value);
  const { field, action, about } = control.dataset;
  if (field) send("edit", { field, value: control.value });
  else send("act", { action, about, value: control.value });
  edits.set(control.id, { value: control.value, number: count });
}

document.addEventListener("input", ({ target }) => {
  // Reading is slow, and half an option is an error, so those fields wait until they are left.
  if (!target.matches("input[data-field]") || target.id.startsWith("psa-")) return;
  if (typing && typing.control !== target) sendValue(typing.control);
  clearTimeout(typing?.timer);
  typing = { control: target, timer: setTimeout(() => sendValue(target), PAUSE) };
});

document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-field], [data-action]")) sendValue(target);
});

document.addEventListener("click", ({ target }) => {
  if (typing) sendValue(typing.control);
  const button = target.closest("button[data-action]");
  if (!button) return;
  const value = [...document.querySelectorAll(".member:checked")].map((box) => box.value);
  send("act", { ...button.dataset, value });
});

document.addEventListener("toggle", ({ target }) => (target.open ? opened.add(target.id) : opened.delete(target.id)), true);

function showErrors() {
  for (const place of document.querySelectorAll(".error")) {
    const id = place.id.replace(/-error$/, "");
    place.textContent = errors[id] ?? "";
    document.getElementById(id)?.setAttribute("aria-invalid", id in errors);
    if (id in errors) place.closest("details")?.setAttribute("open", "");
  }
}

function showProgress() {
  const [job] = [...jobs.values()].filter(({ started }) => Date.now() - started >= QUICK);
  document.getElementById("status").hidden = !job;
  if (!job) return;
  const bar = document.getElementById("status-bar");
  document.getElementById("status-text").textContent = job.total ? `${job.label}: ${job.done} of ${job.total}` : `${job.label}…`;
  if (job.total) bar.value = job.done / job.total;
  else bar.removeAttribute("value");
}

// A form that is drawn again keeps its open sections, the keyboard's place, and anything that is being typed.
$(document).on("shiny:value", ({ target }) => {
  const active = target.contains(document.activeElement) ? document.activeElement : null;
  const watcher = new MutationObserver(() => {
    watcher.disconnect();
    for (const id of opened) document.getElementById(id)?.setAttribute("open", "");
    const heard = Number(target.querySelector("[data-heard]")?.dataset.heard ?? count);
    for (const control of target.querySelectorAll("[data-field], [data-action=prior]")) {
      if (isNewer(control.id, heard)) control.value = edits.get(control.id).value;
    }
    const again = active?.id ? document.getElementById(active.id) : null;
    again?.focus();
    if (again?.type === "text" && active.value !== (sent.get(active) ?? active.defaultValue)) {
      again.value = active.value;
      again.addEventListener("blur", () => again.isConnected && sendValue(again), { once: true });
    }
    showErrors();
  });
  watcher.observe(target, { childList: true });
  target.classList.remove("stale");
});

$(document).on("shiny:connected", () => {
  Shiny.addCustomMessageHandler("errors", (message) => {
    errors = message.errors;
    showErrors();
  });
  Shiny.addCustomMessageHandler("stale", ({ screen }) => document.getElementById(`${screen}_results`).classList.add("stale"));
  Shiny.addCustomMessageHandler("wtp", ({ value, heard }) => {
    const control = document.getElementById("top-wtp");
    if (typing?.control === control || isNewer(control.id, heard)) return;
    control.value = value;
    sent.delete(control);
  });
  Shiny.addCustomMessageHandler("progress", (message) => {
    if (message.started) jobs.set(message.job, { ...message, started: Date.now() });
    else if (message.ended) jobs.delete(message.job);
    else if (jobs.has(message.job)) Object.assign(jobs.get(message.job), message);
    showProgress();
    setTimeout(showProgress, QUICK + 10);
  });
  // Anything typed before the server was there.
  const wtp = document.getElementById("top-wtp");
  sent.delete(wtp);
  if (wtp.value) setTimeout(() => sendValue(wtp));
});
