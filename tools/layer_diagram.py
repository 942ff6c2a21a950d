"""Draw docs/images/layers.svg from the contracts in pyproject.toml: `python -m tools.layer_diagram`."""

import re
import tomllib
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PICTURE = ROOT / "docs/images/layers.svg"

WIDTH, HEADING, ROW, PAD, GAP = 900, 32, 28, 10, 34
# Each package's left edge, its width, and what it is for.
PLACES = {
    "aeronoise": (10, 880, "the application"),
    "reports": (10, 560, "figures into documents"),
    "processing": (10, 560, "records into figures"),
    "ingest": (590, 300, "getting data in"),
    "noisecore": (10, 880, "what all of them share"),
}
STACK = ("aeronoise", "reports", "processing", "noisecore")


def layers() -> dict[str, list[list[str]]]:
    """Each package's parts, from the top layer down."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    return {
        package: [re.findall(r"\w+", layer) for layer in contract["layers"] if layer != "__main__"]
        for contract in project["tool"]["importlinter"]["contracts"]
        for package in contract.get("containers", ())
        if package in PLACES
    }


def box(package: str, rows: list[list[str]], top: int, bottom: int) -> Iterator[str]:
    left, width, purpose = PLACES[package]
    yield f'<rect x="{left}" y="{top}" width="{width}" height="{bottom - top}" rx="6" class="package"/>'
    yield f'<text x="{left + PAD}" y="{top + 21}"><tspan>{package}</tspan>: {purpose}</text>'
    for row, parts in enumerate(rows):
        y, step = top + HEADING + row * ROW, (width - 2 * PAD + 4) // len(parts)
        for place, part in enumerate(parts):
            x = left + PAD + place * step
            yield f'<rect x="{x}" y="{y}" width="{step - 4}" height="{ROW - 4}" rx="3" class="part"/>'
            yield f'<text x="{x + step // 2 - 2}" y="{y + 17}" text-anchor="middle">{part}</text>'


def arrow(x: int, start: int, end: int) -> str:
    return f'<path d="M{x} {start}V{end - 2}m-6 -9l6 9l6 -9"/>'


def diagram() -> str:
    parts = layers()
    height = {package: HEADING + ROW * len(rows) + PAD - 4 for package, rows in parts.items()}
    top, y = {}, PAD
    for package in STACK:
        top[package] = y
        y += height[package] + GAP
    top["ingest"] = top["reports"]
    bottom = {package: top[package] + height[package] for package in top}
    shapes = [shape for name in PLACES for shape in box(name, parts[name], top[name], bottom[name])]
    for x, chain in ((290, STACK), (740, ("aeronoise", "ingest", "noisecore"))):
        shapes += [arrow(x, bottom[upper], top[lower]) for upper, lower in pairwise(chain)]
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {bottom["noisecore"] + PAD}">',
            "<style>text{font:14px sans-serif;fill:#1c2733} tspan{font-weight:bold}",
            ".package{fill:#e8eff6;stroke:#4a6785} .part{fill:#fff;stroke:#b4c3d3}",
            "path{fill:none;stroke:#4a6785;stroke-width:2}</style>",
            '<rect width="100%" height="100%" fill="#fff"/>',
            *shapes,
            "</svg>\n",
        ]
    )


if __name__ == "__main__":
    PICTURE.write_text(diagram(), encoding="utf-8")
