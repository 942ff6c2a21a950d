"""What the requests of one site share."""

import asyncio
import time
from collections.abc import Callable, Hashable
from functools import lru_cache

from starlette.exceptions import HTTPException
from starlette.requests import Request

from aeronoise.office.documents.bulletin_store import Revision
from aeronoise.public.content.bulletins import approved
from aeronoise.public.content.figures import Figures
from aeronoise.public.content.flights import Window, replay_window
from aeronoise.public.publisher import Publisher
from aeronoise.public.serving.rates import Rates
from aeronoise.public.serving.work import Cache, Content, Workers
from aeronoise.results.queries import Results
from aeronoise.web.state.caches import Kept
from noisecore.language import msg
from noisecore.settings import Settings

PAGE_S, APPROVALS_S = 300, 5
_FIRST_FIGURES_S = 20


class Site:
    def __init__(self, settings: Settings) -> None:
        tiles = settings.map.tiles if settings.public.outside_tiles else None
        # The maps show no gate or corridor, and by default fetch nothing from outside.
        changes = {"map": settings.map.model_copy(update={"tiles": tiles}), "gates": (), "corridors": ()}
        self.settings, self.map_settings = settings, settings.model_copy(update=changes)
        # The figures are worked out apart, from whole builds.
        self.results = Results(settings, interim=True)
        self.publisher, self.rates, self.cache = Publisher(self.results), Rates(settings.public), Cache()
        self.bulletins: Kept[list[Revision]] = Kept(lambda: approved(self.results), APPROVALS_S)
        self.window = lru_cache(8)(self._window)
        # Each kind of work has its own queue, so that a crowd at one leaves the others open.
        self.pages, self.files = Workers("pages", 2, 400), Workers("files", 1, 20)
        self.replays, self.lookups = Workers("replays", 1, 20), Workers("lookups", 1, 50)
        self.complaints = Workers("complaints", 1, 20)

    def _window(self, number: int, version: Hashable) -> Window:
        return replay_window(self.results.frozen(), number)

    async def figures(self) -> Figures:
        """Only just after the start is there any wait."""
        deadline = time.monotonic() + _FIRST_FIGURES_S
        while self.publisher.figures is None:
            if time.monotonic() > deadline:
                text = msg("The figures are being prepared. Please try again in a minute.")
                raise HTTPException(503, text, {"retry-after": "30"})
            await asyncio.sleep(0.2)
        return self.publisher.figures

    async def kept(
        self,
        request: Request,
        key: Hashable,
        make: Callable[[], Content],
        workers: Workers | None = None,
        life_s: float = PAGE_S,
    ) -> Content:
        """Made once for all who ask. What needs other workers than the pages' counts as a look-up."""
        if workers and not self.cache.has(key):
            self.rates.spend(self.rates.lookups, request)
        return await self.cache.get(key, lambda: (workers or self.pages).run(make), life_s)

    def close(self) -> None:
        for workers in (self.pages, self.files, self.replays, self.lookups, self.complaints):
            workers.close()


def site_of(request: Request) -> Site:
    site: Site = request.app.state.site
    return site
