"""The office's own tiles and layers, for the map script."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import orjson
from fastapi import APIRouter, Response
from fastapi import Path as InPath

from aeronoise.web.access.roles import Role, needs
from aeronoise.web.errors import NotFoundError
from aeronoise.web.state.dashboard import TheOffice
from noisecore.background import picture_type, read_layer, read_tile
from noisecore.language import msg

router = APIRouter(prefix="/map")

_KEPT = {"cache-control": "private, max-age=600"}
_NO_SUCH = msg("the map has no such background; see [map] in the configuration")
# A browser logs a missing tile as an error, and a file always ends somewhere.
BLANK_TILE = b'<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>'
_Index = Annotated[int, InPath(ge=0, lt=2**24)]


def leaflet_folder() -> Path:
    """The package only carries Leaflet's files, so Django is not needed."""
    package = find_spec("js_lib_leaflet")
    assert package and package.origin
    return Path(package.origin).parent / "static" / "js_lib_leaflet"


@router.get("/tiles/{zoom}/{x}/{y}")
@needs(Role.VIEWER)
def tile(dashboard: TheOffice, zoom: Annotated[int, InPath(ge=0, le=24)], x: _Index, y: _Index) -> Response:
    if not (path := dashboard.settings.map.mbtiles):
        raise NotFoundError(_NO_SUCH)
    content = read_tile(path, zoom, x, y) or BLANK_TILE
    return Response(content, media_type=picture_type(content) or "image/svg+xml", headers=_KEPT)


@router.get("/layers/{number}")
@needs(Role.VIEWER)
def layer(dashboard: TheOffice, number: _Index) -> Response:
    paths = dashboard.settings.map.layers
    if number >= len(paths):
        raise NotFoundError(_NO_SUCH)
    content = orjson.dumps({"type": "FeatureCollection", "features": read_layer(paths[number])})
    return Response(content, media_type="application/geo+json", headers=_KEPT)
