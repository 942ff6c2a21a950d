// Uploads without leaving the page, so that the files stay chosen while a doubt about them is settled.
const form = document.getElementById("upload");

function complain(message) {
  const notice = Object.assign(document.createElement("p"), { className: "notice bad", textContent: message });
  document.getElementById("outcome").replaceChildren(notice);
}

async function send() {
  const response = await fetch(form.action, { method: "POST", body: new FormData(form) });
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  if (!page.getElementById("outcome")) {
    return complain(page.querySelector("[role=alert]")?.textContent ?? form.dataset.failed);
  }
  for (const id of ["outcome", "options", "imports"]) document.getElementById(id).replaceWith(page.getElementById(id));
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (form.hasAttribute("aria-busy")) return;
  const bytes = [...form.elements.files.files].reduce((sum, file) => sum + file.size, 0);
  if (bytes > Number(form.dataset.mostBytes)) return complain(form.dataset.tooLarge);
  form.setAttribute("aria-busy", "true");
  await send().catch(() => complain(form.dataset.failed));
  form.removeAttribute("aria-busy");
});
