// Panning and zooming the map, its scale bar, and picking a position from it.
const DRAG_PX = 4;

function enliven(map) {
  const svg = map.querySelector("svg");
  const box = svg.viewBox.baseVal;
  const { west, north, lonStep, latStep, metres } = Object.fromEntries(
    Object.entries(map.dataset).map(([name, value]) => [name, Number(value)]),
  );
  const unitsAPixel = () => 1 / svg.getScreenCTM().a;
  const placeOf = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());

  function redraw() {
    svg.style.setProperty("--unit", unitsAPixel());
    const metresAPixel = metres * unitsAPixel();
    const power = 10 ** Math.floor(Math.log10(120 * metresAPixel));
    const length = [5, 2, 1].map((step) => step * power).find((each) => each <= 120 * metresAPixel);
    const scale = map.querySelector(".scale");
    scale.style.width = `${length / metresAPixel}px`;
    scale.textContent = length >= 1000 ? `${length / 1000} ${map.dataset.km}` : `${length} ${map.dataset.m}`;
  }

  function zoom(factor, about = { x: box.x + box.width / 2, y: box.y + box.height / 2 }) {
    if (box.width * factor < 15 || box.width * factor > 8000) return;
    box.x = about.x - (about.x - box.x) * factor;
    box.y = about.y - (about.y - box.y) * factor;
    box.width *= factor;
    box.height *= factor;
    redraw();
  }

  for (const button of map.querySelectorAll("[data-zoom]")) {
    button.addEventListener("click", () => zoom(Number(button.dataset.zoom)));
  }
  svg.addEventListener("wheel", (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    zoom(event.deltaY > 0 ? 1.2 : 1 / 1.2, placeOf(event));
  });

  let held = null;
  let dragged = false;
  svg.addEventListener("pointerdown", (event) => {
    held = placeOf(event);
    dragged = false;
  });
  svg.addEventListener("pointermove", (event) => {
    if (!held || !event.buttons) return;
    const now = placeOf(event);
    dragged ||= Math.hypot(now.x - held.x, now.y - held.y) > DRAG_PX * unitsAPixel();
    if (!dragged) return;
    box.x += held.x - now.x;
    box.y += held.y - now.y;
  });
  addEventListener("pointerup", () => (held = null));

  const fields = map.classList.contains("pick") && map.closest("form").elements;
  function mark() {
    const [lat, lon] = [fields.lat, fields.lon].map((field) => parseFloat(field.value.replace(",", ".")));
    const marker = map.querySelector(".address");
    marker.classList.toggle("unset", Number.isNaN(lat + lon));
    if (Number.isNaN(lat + lon)) return;
    marker.setAttribute("transform", `translate(${(lon - west) / lonStep} ${(north - lat) / latStep})`);
  }
  svg.addEventListener("click", (event) => {
    if (dragged) return event.preventDefault();
    if (!fields) return;
    const place = placeOf(event);
    fields.lat.value = (north - place.y * latStep).toFixed(5);
    fields.lon.value = (west + place.x * lonStep).toFixed(5);
    mark();
  });
  if (fields) for (const field of [fields.lat, fields.lon]) field.addEventListener("input", mark);

  new ResizeObserver(redraw).observe(svg);
}

document.querySelectorAll(".map").forEach(enliven);
