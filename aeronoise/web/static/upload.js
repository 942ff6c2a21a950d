// Uploads without leaving the page, so that the files stay chosen while they are checked and doubts are settled.
const form = document.getElementById("upload");
const part = (id) => document.getElementById(id);

function complain(message) {
  const notice = Object.assign(document.createElement("p"), { className: "notice bad", role: "alert", textContent: message });
  // The answers given so far stay.
  part("outcome").querySelector(":scope > [role=alert]")?.remove();
  part("outcome").prepend(notice);
}

async function send(button) {
  const response = await fetch(form.action, { method: "POST", body: new FormData(form, button) });
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  if (!page.getElementById("outcome")) {
    return complain(page.querySelector("[role=alert]")?.textContent ?? form.dataset.failed);
  }
  if (part("columns")?.open) page.getElementById("columns")?.setAttribute("open", "");
  for (const id of ["outcome", "options", "profiles", "imports", "kept"]) part(id).replaceWith(page.getElementById(id));
  part("outcome").focus();
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (form.hasAttribute("aria-busy")) return;
  const bytes = [...form.elements.files.files].reduce((sum, file) => sum + file.size, 0);
  if (bytes > Number(form.dataset.mostBytes)) return complain(form.dataset.tooLarge);
  form.setAttribute("aria-busy", "true");
  part("busy").hidden = false;
  await send(event.submitter).catch(() => complain(form.dataset.failed));
  part("busy").hidden = true;
  form.removeAttribute("aria-busy");
});

form.addEventListener("change", ({ target }) => {
  const { kind, profile } = form.elements;
  const itsKind = profile.selectedOptions[0].dataset.kind;
  if (target === profile && itsKind) kind.value = itsKind;
  if (target === kind && itsKind && itsKind !== kind.value) profile.value = "";
  // The answers were about other files, or about reading them otherwise.
  if (["files", "kind", "profile"].includes(target.name)) part("outcome").replaceChildren();
});

// Enter would press the form's first button, which only checks.
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.target.id !== "save_as") return;
  event.preventDefault();
  form.requestSubmit(part("store"));
});
