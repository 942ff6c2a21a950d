// Conveniences for forms. Every form also works without them.
const NAME = "aeronoise-name";

for (const field of document.querySelectorAll("[name=by]")) field.value ||= localStorage.getItem(NAME) ?? "";

document.addEventListener("submit", (event) => {
  const form = event.target;
  const twice = form.hasAttribute("aria-busy");
  if (twice || (form.dataset.confirm && !confirm(form.dataset.confirm))) return event.preventDefault();
  if (form.elements.by?.value) localStorage.setItem(NAME, form.elements.by.value);
  const leaves = !event.defaultPrevented && !event.submitter?.hasAttribute("data-download");
  if (form.method === "post" && leaves) form.setAttribute("aria-busy", "true");
});

addEventListener("pageshow", () => {
  for (const form of document.forms) form.removeAttribute("aria-busy");
});

for (const form of document.querySelectorAll("[data-submit-on-change]")) {
  form.addEventListener("change", () => form.requestSubmit());
}

// Online maps copy a position as "55.97, 37.41".
document.querySelector("[name=lat]")?.addEventListener("paste", (event) => {
  const pair = event.clipboardData.getData("text").match(/^\s*(-?\d+\.\d+)[,;\s]+(-?\d+\.\d+)\s*$/);
  if (!pair) return;
  event.preventDefault();
  const { lat, lon } = event.target.form.elements;
  [, lat.value, lon.value] = pair;
  lat.dispatchEvent(new Event("input"));
});

for (const button of document.querySelectorAll("[data-flight]")) {
  button.addEventListener("click", () => {
    const { flight, source, reason } = document.querySelector("#decide form").elements;
    flight.value = button.dataset.flight;
    source.value = "";
    reason.focus();
  });
}
