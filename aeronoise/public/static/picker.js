// The map is fetched only once it is asked for, which most forms sent from a phone never do.
const picker = document.querySelector(".picker");

function load() {
  if (picker.open) import("/static/map.js");
}

if (picker) {
  picker.addEventListener("toggle", load);
  picker.querySelector("button").addEventListener("click", () => {
    const { lat, lon } = picker.closest("form").elements;
    lat.value = lon.value = "";
    lat.dispatchEvent(new Event("input"));
  });
  load();
}
