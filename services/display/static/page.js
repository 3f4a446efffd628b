// The pages work without this script. It filters at once, and keeps an unattended screen current.
const REFRESH_MS = 30000;

document.addEventListener("change", ({ target }) => {
  if (target.matches("form[role=search] select")) target.form.requestSubmit();
});

// After "Done" the next row slides under the finger, where the second half of a double tap would hit it.
if (document.querySelector(".receipt")) {
  const buttons = document.querySelectorAll("main button");
  const disable = (state) => buttons.forEach((button) => (button.disabled = state));
  disable(true);
  setTimeout(disable, 700, false);
}

const name = document.querySelector("#by");
if (name) {
  name.value = localStorage.getItem("by") ?? "";
  name.addEventListener("input", () => localStorage.setItem("by", name.value));
}
document.addEventListener("formdata", ({ formData }) => {
  if (formData.get("by") === "") formData.set("by", localStorage.getItem("by") ?? "");
});

setInterval(async () => {
  const live = document.querySelector("#live");
  if (!live || document.hidden || live.contains(document.activeElement)) return;
  const response = await fetch(location.href).catch(() => null);
  const page = response?.ok && new DOMParser().parseFromString(await response.text(), "text/html");
  const fresh = page && page.querySelector("#live");
  if (fresh) live.replaceWith(fresh);
  document.querySelector("#offline").hidden = Boolean(fresh);
}, REFRESH_MS);
