// Logs work without leaving the page. An entry is kept on this device until the server has it.
// It carries the time of its tap, so the server takes a second attempt for the same entry.
const RETRY_MS = 2000;
const DOUBLE_TAP_MS = 700;
const KEEP_MS = 12 * 3600 * 1000;
const PREFIX = "entry ";
const clockError = Date.now() - Date.parse(document.body.dataset.now);
const openedAt = Date.now();

// An entry is {key, body, label, tapped, state: "waiting" | "sent" | "refused", tries, id, undo, problem, form}.
// `form` is the id of the long form that it came from. The others come from a slot: a button with its receipt.
const entries = () =>
  Object.keys(localStorage)
    .filter((key) => key.startsWith(PREFIX))
    .map(read)
    .filter(Boolean)
    .sort((a, b) => a.tapped - b.tapped);
const read = (key) => JSON.parse(localStorage.getItem(key));
const change = (key, values) => localStorage.setItem(key, JSON.stringify({ ...read(key), ...values, key }));
// The least tried first, so that one on which the server stumbles holds up no other.
const waiting = () =>
  entries()
    .filter((entry) => entry.state === "waiting")
    .sort((a, b) => (a.tries ?? 0) - (b.tries ?? 0));

function add(form) {
  const data = new FormData(form);
  const tapped = Date.now();
  const given = Object.fromEntries([...data].filter(([name, value]) => value && name !== "back"));
  if (given.failed) given.failed = true;
  if (given.action !== "replace") given.part = given.failed = undefined;
  for (const subject of data.getAll("subject")) {
    if (form.closest(".slot") && standing().has(subject)) continue;
    const body = { at: new Date(tapped - clockError).toISOString(), ...given, subject };
    const label = form.dataset.label ?? form.elements.action.selectedOptions[0].text;
    change(`${PREFIX}${tapped} ${subject}`, { body, label, tapped, state: "waiting", form: form.id });
  }
}

function undo(entry) {
  if (entry.tries) change(entry.key, { undo: true, state: "waiting" });
  else localStorage.removeItem(entry.key);
}

function withdraw(id) {
  const known = entries().find((entry) => entry.id === id);
  change(known?.key ?? `${PREFIX}undo ${id}`, { id, tapped: Date.now(), undo: true, state: "waiting" });
}

// Returns why it has to wait, if it has to.
async function send({ key, id, body, tries = 0 }) {
  const signal = AbortSignal.timeout(PATIENCE_MS);
  change(key, { tries: tries + 1 });
  const request = id
    ? fetch(`/api/events/${id}`, { method: "DELETE", signal })
    : fetch("/api/events", { method: "POST", body: JSON.stringify(body), signal });
  const response = await request.catch(() => null);
  const answer = await response?.json().catch(() => null);
  if ([401, 403].includes(response?.status)) return "token";
  if (!answer || !(response.ok || response.status === 422)) return "away";
  if (!read(key)) return null;
  if (id || (!response.ok && read(key).undo)) localStorage.removeItem(key);
  else if (response.ok) change(key, { id: answer.id, state: read(key).undo ? "waiting" : "sent" });
  else change(key, { state: "refused", problem: answer.detail });
  return null;
}

let sending = false;
let heldUp = null;
async function sendAll() {
  if (sending || !waiting().length) return;
  sending = true;
  try {
    while (waiting().length && !(heldUp = await send(waiting()[0]))) show();
  } finally {
    sending = false;
  }
  show();
  if (!heldUp) renew();
}

// By subject, what was tapped on this page, and what still waits from an earlier one.
function standing() {
  const own = entries().filter(({ body, undo, state, form }) => body && !undo && !form && state !== "refused");
  const shown = own.filter((entry) => entry.tapped >= openedAt || waitedAtOpening.has(entry.key));
  return new Map(shown.map((entry) => [entry.body.subject, entry]));
}

function ofSlot(slot, bySubject) {
  const own = [...slot.querySelector("form").querySelectorAll("[name=subject]")].map(({ value }) => bySubject.get(value));
  return own.every(Boolean) ? own : [];
}

function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function show() {
  const bySubject = standing();
  for (const slot of document.querySelectorAll(".slot")) showSlot(slot, ofSlot(slot, bySubject));
  for (const form of document.querySelectorAll("form[data-withdraw]")) {
    form.querySelector("button").disabled = waiting().some(({ id }) => id === Number(form.dataset.withdraw));
  }
  showOutbox();
}

// The receipt takes the button's place, so that nothing moves under the finger.
function showSlot(slot, own) {
  const hadFocus = slot.contains(document.activeElement);
  let receipt = slot.querySelector(".receipt");
  slot.classList.toggle("done", own.length > 0);
  if (!own.length) {
    receipt?.remove();
    if (receipt && hadFocus) slot.querySelector("button").focus({ preventScroll: true });
    return;
  }
  if (!receipt) {
    receipt = slot.appendChild(element("div", "", "receipt"));
    const button = element("button", "Undo");
    button.ariaLabel = `Undo: ${slot.dataset.name}`;
    receipt.append(Object.assign(element("b", ""), { role: "status" }), button);
    if (hadFocus) button.focus({ preventScroll: true });
  }
  const sent = own.every((entry) => entry.state === "sent");
  const label = new Set(own.map((entry) => entry.label)).size > 1 ? "All noted" : own[0].label;
  const text = sent ? `✓ ${label}` : `${label}, not yet sent`;
  if (receipt.firstChild.textContent !== text) receipt.firstChild.textContent = text;
  receipt.classList.toggle("unsent", !sent);
}

function showOutbox() {
  const lines = [];
  const count = waiting().length;
  if (count && heldUp) {
    const kept = `${count} ${count > 1 ? "entries are" : "entry is"} kept on this device`;
    lines.push(element("p", heldUp === "away" ? `${kept}, to be sent when the server is back.` : `${kept}. `));
    const back = encodeURIComponent(location.pathname + location.search);
    const signIn = Object.assign(element("a", "Sign in with the write token"), { href: `/login?back=${back}` });
    if (heldUp === "token") lines[0].append(signIn);
  }
  for (const entry of entries()) {
    const form = entry.form && entry.tapped >= openedAt && document.getElementById(entry.form);
    if (form && entry.state !== "waiting") settle(form, entry);
    else if (entry.state === "refused") lines.push(refusal(entry));
  }
  const outbox = document.querySelector("#outbox");
  if (outbox.textContent !== lines.map((line) => line.textContent).join("")) outbox.replaceChildren(...lines);
}

function refusal({ key, label, body, problem }) {
  const line = element("p", `Not logged: ${[label, body.subject, body.note].filter(Boolean).join(" · ")}. ${problem} `);
  line.appendChild(element("button", "Dismiss")).dataset.dismiss = key;
  return line;
}

// The long form keeps what was typed until the server has taken it.
function settle(form, { key, state, label, body, problem }) {
  localStorage.removeItem(key);
  const answer = form.querySelector("output");
  answer.textContent = state === "sent" ? `✓ ${label}: ${body.subject}` : `Not logged. ${problem}`;
  answer.className = state === "sent" ? "notice good" : "notice warning";
  if (state !== "sent") return;
  for (const name of ["at", "part", "note"]) if (form.elements[name]?.value === body[name]) form.elements[name].value = "";
  form.elements.failed.checked = false;
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.dataset.withdraw) withdraw(Number(form.dataset.withdraw));
  else if (form.getAttribute("action") !== "/log") return;
  else if (lacksPart(form)) askForPart(form);
  else if (!form.id || !waiting().some((entry) => entry.form === form.id && isSame(entry, form))) add(form);
  event.preventDefault();
  show();
  sendAll();
});

// One tap must not start the life of every part of a machine anew.
function lacksPart(form) {
  const data = new FormData(form);
  return ["replace", "fail"].includes(data.get("action")) && data.get("subject").split("/").length < 3;
}

function askForPart(form) {
  const textContent = "Not logged. Choose the part that was replaced or has failed.";
  Object.assign(form.querySelector("output"), { textContent, className: "notice warning" });
  form.elements.subject.focus();
}

function isSame({ body }, form) {
  return ["action", "subject", "note"].every((name) => (body[name] ?? "") === (form.elements[name]?.value ?? ""));
}

document.addEventListener("click", ({ target }) => {
  if (target.dataset.dismiss) localStorage.removeItem(target.dataset.dismiss);
  else if (target.matches(".slot .receipt button")) {
    const own = ofSlot(target.closest(".slot"), standing());
    const last = Math.max(...own.map((entry) => entry.tapped));
    if (Date.now() - last > DOUBLE_TAP_MS) own.filter((entry) => entry.tapped === last).forEach(undo);
  } else return;
  show();
  sendAll();
});

for (const { key, state, tapped } of entries()) {
  if (state === "sent" && openedAt - tapped > KEEP_MS) localStorage.removeItem(key);
}
const waitedAtOpening = new Set(waiting().map((entry) => entry.key));
document.addEventListener("renewed", show);
addEventListener("storage", show);
setInterval(sendAll, RETRY_MS);
show();
sendAll();
