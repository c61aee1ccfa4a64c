// Tells the server of each edit and action, and shows its errors and progress. Users' text is only ever set as text.
"use strict";

const PAUSE = 350; // milliseconds without typing, after which an edit is sent
const QUICK = 400; // and for which work needs no sign of progress
const jobs = new Map();
const sent = new WeakMap();
const opened = new Map();
let errors = {};
let typing = null;

// Events are numbered, and the server says which it had heard when it drew something. Later edits then stand.
const edits = new Map();
let count = 0;
const send = (name, event) => Shiny.setInputValue(name, { ...event, number: ++count }, { priority: "event" });
const isNewer = (id, heard) => edits.get(id)?.number > heard;

const valueOf = (control) => (control.type === "checkbox" ? control.checked : control.value);
const setValue = (control, value) => (control[control.type === "checkbox" ? "checked" : "value"] = value);

function sendValue(control) {
  clearTimeout(typing?.timer);
  typing = null;
  const value = valueOf(control);
  if (sent.get(control) === value) return;
  sent.set(control, value);
  const { field, action, about } = control.dataset;
  const typed = control.type === "text";
  if (field) send("edit", { field, value, typed });
  else send("act", { action, about, value, typed });
  edits.set(control.id, { value, number: count });
}

// The address names the analysis and the screen, so that Reload and Back return to both.
if (!location.search) history.replaceState(null, "", `?analysis=${crypto.randomUUID()}${location.hash}`);
const showScreen = () => document.querySelector(`a[data-value="${CSS.escape(location.hash.slice(1) || "load")}"]`)?.click();
addEventListener("hashchange", showScreen);
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
$(document).on("shown.bs.tab", ({ target }) => {
  if (target.dataset.value !== (location.hash.slice(1) || "load")) location.hash = target.dataset.value;
});

document.addEventListener("input", ({ target }) => {
  // Reading is slow, and half an option is an error, so those fields wait until they are left.
  if (!target.matches("input[data-field]") || /^(psa|workbook|scenarios)-/.test(target.id)) return;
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

document.addEventListener("toggle", ({ target }) => opened.set(target.id, target.open), true);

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
    for (const section of target.querySelectorAll("details")) section.open = opened.get(section.id) ?? section.open;
    const heard = Number(target.querySelector("[data-heard]")?.dataset.heard ?? count);
    for (const control of target.querySelectorAll("[data-field], :is(input, select)[data-action][id]")) {
      if (isNewer(control.id, heard)) setValue(control, edits.get(control.id).value);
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
  Shiny.addCustomMessageHandler("progress", (message) => {
    if (message.started) jobs.set(message.job, { ...message, started: Date.now() });
    else if (message.ended) jobs.delete(message.job);
    else if (jobs.has(message.job)) Object.assign(jobs.get(message.job), message);
    showProgress();
    setTimeout(showProgress, QUICK + 10);
  });
  setTimeout(showScreen);
});
