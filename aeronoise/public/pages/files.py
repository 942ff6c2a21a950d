"""Bulletins, open data, and the files that the pages need."""

import mimetypes
from functools import partial
from pathlib import Path
from typing import Annotated, Literal
from urllib.parse import quote

import orjson
from fastapi import APIRouter, Request, Response
from fastapi import Path as InPath
from fastapi.responses import PlainTextResponse

from aeronoise import web
from aeronoise.office.documents.bulletin_store import Revision
from aeronoise.public.content import bulletins, open_data
from aeronoise.public.pages.render import not_found, shared_page, wording_of
from aeronoise.public.serving import guard
from aeronoise.public.serving.work import Content
from aeronoise.public.site import site_of
from aeronoise.web.display.downloads import INERT
from aeronoise.web.pages.background import BLANK_TILE, leaflet_folder
from noisecore.background import picture_type, read_layer, read_tile
from processing.prediction.maps.export import geojson
from reports.parts.letter import read_logo

router = APIRouter()

_SHARED = (
    *("base.css", "figures.css", "map.css", "replay.css", "icon.svg", "basemap.js", "map.js", "tracks.js"),
    *("replay.js", "replay-labels.js", "replay-scene.js", "replay-windows.js"),
)
# The dashboard's other scripts are the office's.
STATIC = {
    **{name: Path(web.__file__).parent / "static" / name for name in _SHARED},
    **{f"leaflet/{name}": leaflet_folder() / name for name in ("leaflet.css", "leaflet-src.esm.js")},
    **{name: Path(__file__).parent.parent / "static" / name for name in ("site.css", "picker.js")},
}
_AN_HOUR_S = 3600
_KEPT = {"cache-control": "public, max-age=600"}
_Index = Annotated[int, InPath(ge=0, lt=2**24)]


async def _approved(request: Request) -> list[Revision]:
    site = site_of(request)
    return await site.pages.run(site.bulletins.get)


@router.get("/reports")
async def bulletin_list(request: Request) -> Response:
    revisions = await _approved(request)
    shown = {"revisions": revisions, "last_date": bulletins.last_date}
    return await shared_page(request, "reports.html", lambda: shown, tuple(each.folder for each in revisions))


@router.get("/reports/{month}.{ending}")
async def bulletin(request: Request, month: str, ending: Literal["pdf", "html"]) -> Response:
    site, t = site_of(request), wording_of(request)
    if not (revision := next((each for each in await _approved(request) if str(each.month) == month), None)):
        raise not_found()
    name = f"{site.settings.airport.icao}-bulletin-{month}-r{revision.number}-{t.lang}-public.{ending}"

    def make() -> Content:
        body = bulletins.edition(site.results, revision, ending, t)
        if ending == "html":
            return Content(body, "text/html", {"content-security-policy": INERT})
        return Content(
            body, "application/pdf", {"content-disposition": f"inline; filename*=UTF-8''{quote(name)}"}
        )

    return (await site.kept(request, name, make, site.files, _AN_HOUR_S)).response(request)


@router.get("/data")
async def data_page(request: Request) -> Response:
    figures = await site_of(request).figures()
    shown = {"figures": figures, "columns": open_data.COLUMNS}
    return await shared_page(request, "data.html", lambda: shown, figures.as_of)


@router.get("/data/{name}.{ending}")
async def data_file(request: Request, name: str, ending: Literal["csv", "json", "geojson"]) -> Response:
    site, t = site_of(request), wording_of(request)
    figures = await site.figures()

    def make() -> Content:
        if (name, ending) == ("zones", "geojson") and figures.zones:
            return Content(
                orjson.dumps(geojson(figures.zones), option=orjson.OPT_SERIALIZE_NUMPY),
                "application/geo+json",
                shared,
            )
        if ending == "geojson" or (table := open_data.table_named(name, figures, site.results, t)) is None:
            raise not_found()
        if ending == "csv":
            return Content(open_data.as_csv(table, t), "text/csv", shared)
        return Content(open_data.as_json(table, figures, site.results, t), "application/json", shared)

    shared, key = {"access-control-allow-origin": "*"}, ("data", name, ending, t.lang, figures.as_of)
    return (await site.kept(request, key, make, site.files, _AN_HOUR_S)).response(request)


@router.get("/about")
async def about(request: Request) -> Response:
    return await shared_page(request, "about.html", lambda: {"form_kb": guard.FORM_BYTES // 2**10})


@router.get("/static/{name:path}")
async def static(request: Request, name: str) -> Response:
    if name not in STATIC:
        raise not_found()

    def make() -> Content:
        kind = "text/javascript" if name.endswith(".js") else str(mimetypes.guess_type(name)[0])
        return Content(STATIC[name].read_bytes(), kind, _KEPT)

    return (await site_of(request).kept(request, ("static", name), make, life_s=_AN_HOUR_S)).response(request)


@router.get("/emblem")
async def logo(request: Request) -> Response:
    if not (path := site_of(request).settings.documents.logo):
        raise not_found()

    def make() -> Content:
        picture = read_logo(path)
        return Content(picture.content, picture.media_type, _KEPT | {"content-security-policy": INERT})

    return (await site_of(request).kept(request, "logo", make)).response(request)


@router.get("/map/tiles/{zoom}/{x}/{y}")
async def tile(request: Request, zoom: Annotated[int, InPath(ge=0, le=24)], x: _Index, y: _Index) -> Response:
    site = site_of(request)
    if not (path := site.settings.map.mbtiles):
        raise not_found()
    content = await site.pages.run(partial(read_tile, path, zoom, x, y)) or BLANK_TILE
    return Response(content, media_type=picture_type(content) or "image/svg+xml", headers=_KEPT)


@router.get("/map/layers/{number}")
async def layer(request: Request, number: _Index) -> Response:
    site = site_of(request)
    if number >= len(paths := site.settings.map.layers):
        raise not_found()

    def make() -> Content:
        features = {"type": "FeatureCollection", "features": read_layer(paths[number])}
        return Content(orjson.dumps(features), "application/geo+json", _KEPT)

    return (await site.kept(request, ("layer", number), make)).response(request)


@router.get("/robots.txt")
async def robots() -> Response:
    return PlainTextResponse("User-agent: *\nDisallow: /answer/\nDisallow: /sky\n")
