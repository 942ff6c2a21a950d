// A digit presses the button that shows it, unless a field is being typed in.
addEventListener("keydown", (event) => {
  const typing = event.target.closest("input, select, textarea");
  if (typing || event.repeat || event.ctrlKey || event.altKey || event.metaKey) return;
  if (/^\d$/.test(event.key)) document.querySelector(`[data-key="${event.key}"]`)?.click();
});
