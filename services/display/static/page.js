// The pages work without this script. It filters at once, and keeps an unattended screen current.
const REFRESH_MS = 30000;
const PATIENCE_MS = 20000;

document.addEventListener("change", ({ target }) => {
  if (target.matches("form[role=search] select")) target.form.requestSubmit();
});
document.addEventListener("click", ({ target }) => target.matches("[data-print]") && print());

const nameField = document.querySelector("#by");
if (nameField) {
  nameField.value ||= localStorage.getItem("by") ?? "";
  nameField.addEventListener("input", () => localStorage.setItem("by", nameField.value));
}
document.addEventListener("formdata", ({ formData }) => {
  if (formData.get("by") === "") formData.set("by", localStorage.getItem("by") ?? "");
});

// Fetches the page again, and puts in the parts that are marked `data-live`. The keyboard keeps its place.
async function renew() {
  const live = [...document.querySelectorAll("[data-live]")].map((part) => part.id);
  if (!live.length) return;
  const request = (renew.latest = fetch(location.href, { signal: AbortSignal.timeout(PATIENCE_MS) }));
  const text = await request.then((response) => (response.ok ? response.text() : "")).catch(() => "");
  if (request !== renew.latest) return;
  const page = new DOMParser().parseFromString(text, "text/html");
  const whole = live.every((id) => page.getElementById(id));
  document.querySelector("#offline").hidden = whole;
  if (!whole) return;
  for (const id of live) {
    const [old, fresh] = [document.getElementById(id), page.getElementById(id)];
    const controls = (part) => [...part.querySelectorAll("a, button, summary")];
    const focused = controls(old).indexOf(document.activeElement);
    const opened = [...old.querySelectorAll("details[id][open]")].map((details) => details.id);
    old.replaceWith(fresh);
    for (const id of opened) document.getElementById(id)?.setAttribute("open", "");
    controls(fresh)[focused]?.focus({ preventScroll: true });
  }
  document.dispatchEvent(new Event("renewed"));
}

if ("unattended" in document.body.dataset) setInterval(() => document.hidden || renew(), REFRESH_MS);
