"""The working of `calc road`."""

from collections.abc import Iterator

from processing.calc.road import Monitoring, Receiver, RoadResult, RoadsResult, ScreenResult
from reports.calc.wording import against_limit, columns, notes, symbol
from reports.render.blocks import Block, Bullets, Heading, Paragraph, Table
from reports.wording import Wording, capital

_TERMS = {
    "measured": ("Measured at 7.5 m", "Измерено на 7,5 м"),
    "flow": ("Flow at 7.5 m (formula 2.2)", "Поток на 7,5 м (формула 2.2)"),
    "vehicle": ("One vehicle at 7.5 m", "Один автомобиль на 7,5 м"),
    "lorries": ("Lorries and buses (table 2.2)", "Грузовые и автобусы (табл. 2.2)"),
    "speed": ("Speed (table 2.3)", "Скорость (табл. 2.3)"),
    "gradient": ("Gradient (table 2.4)", "Уклон (табл. 2.4)"),
    "surface": ("Surface (table 2.5)", "Покрытие (табл. 2.5)"),
    "median": ("Central reservation (table 2.6)", "Разделительная полоса (табл. 2.6)"),
    "junction": ("Traffic lights (table 2.7)", "Светофор (табл. 2.7)"),
    "distance": ("Distance and ground (formula 2.3)", "Расстояние и поверхность (формула 2.3)"),
    "green_belt": ("Green belt (formula 2.4)", "Зелёная полоса (формула 2.4)"),
    "screen": ("Screen", "Экран"),
    "steady": ("Raised to the flow's L_Aeq", "Повышено до L_Aэкв потока"),
}


def road_blocks(result: RoadsResult, t: Wording) -> Iterator[Block]:
    for road in result.roads:
        factor = t("ground factor", "коэффициент поверхности")
        yield Heading(f"{road.name} ({factor} {t.number(road.ground_factor, 2)})")
        yield _terms(road, t)
        if road.screen and road.screen.endless_db:
            yield Paragraph(_screen(road.screen, t))
    for at in result.receiver:
        yield Heading(f"{t('At the receiver', 'В расчётной точке')}: {t.term('period', at.period)}")
        yield Bullets([*_levels(at, t), *_monitoring(at.monitoring, t)])
    yield from notes(result.notes, t)


def _terms(road: RoadResult, t: Wording) -> Table:
    sums = [
        (f"{symbol(figure, t)}, {t.term('period', passage.period)}", terms, total)
        for passage in road.periods
        for figure, terms, total in (
            ("laeq", passage.laeq_terms, passage.laeq),
            ("lamax", passage.lamax_terms, passage.lamax),
        )
    ]
    rows = [
        [t(*label), *(t.number(terms[term]) if term in terms else "" for _, terms, _ in sums)]
        for term, label in _TERMS.items()
        if any(term in terms for _, terms, _ in sums)
    ]
    rows.append([t("At the receiver", "В расчётной точке"), *(t.number(total) for *_, total in sums)])
    return Table(columns(t("dBA", "дБА"), *(title for title, *_ in sums)), rows, totals=1)


def _screen(screen: ScreenResult, t: Wording) -> str:
    left, right = (
        f"{t.number(loss)} ({t('endless', 'без конца') if angle is None else t.count(angle) + '°'})"
        for angle, loss in zip(screen.angles_deg, screen.sides_db, strict=True)
    )
    path, endless, loss = (
        t.number(screen.path_difference_m, 2),
        t.level(screen.endless_db),
        t.level(screen.loss_db),
    )
    return t(
        f"Screen: a path difference of {path} m gives {endless} if endless. "
        f"Its sides give {left} and {right} by table 2.10, and together {loss} by table 2.11.",
        f"Экран: разность хода {path} м даёт {endless} при бесконечной длине. "
        f"Его стороны дают {left} и {right} по табл. 2.10, вместе {loss} по табл. 2.11.",
    )


def _levels(at: Receiver, t: Wording) -> Iterator[str]:
    roads = t("Roads", "Дороги")
    if at.road_limits:
        checks = "; ".join(against_limit(check, t) for check in at.road_limits)
        yield f"{roads} ({t('BNTU table 2.8', 'БНТУ, табл. 2.8')}): {checks}."
    else:
        levels = f"{symbol('laeq', t)} {t.level(at.laeq)}; {symbol('lamax', t)} {t.level(at.lamax)}"
        yield f"{roads}: {levels} ({t('table 2.8 has no night limits', 'в табл. 2.8 нет ночных норм')})."
    if at.aircraft_limits:
        checks = "; ".join(against_limit(check, t) for check in at.aircraft_limits)
        yield f"{t('Aircraft (GOST 22283-88, Table 1)', 'Авиация (ГОСТ 22283-88, табл. 1)')}: {checks}."
    if both := at.comparison:
        louder = t("aircraft are", "авиация") if both.difference_db >= 0 else t("roads are", "дороги")
        gap, total, share = (
            t.level(abs(both.difference_db)),
            t.level(both.total_laeq),
            t.percent(both.aircraft_share),
        )
        yield capital(louder) + t(
            f" louder by {gap} in L_Aeq. Together: {total}, of whose energy aircraft make {share}.",
            f" громче на {gap} по L_Aэкв. Вместе: {total}, доля авиации в энергии {share}.",
        )


def _monitoring(site: Monitoring, t: Wording) -> Iterator[str]:
    lowest, flyover, margin = (
        t.level(site.lowest_lamax),
        t.level(site.aircraft_lamax),
        t.level(site.margin_db),
    )
    yield t(
        f"Over this background a monitoring point can measure flyovers from {lowest} (GOST 22283-88 §2.5).",
        f"При таком фоне пункт контроля может измерять пролёты от {lowest} (ГОСТ 22283-88, п. 2.5).",
    )
    if site.margin_over_vehicles_db is None:
        return
    verdict = t("is kept", "выдержан") if site.keeps_margin else t("is NOT kept", "НЕ выдержан")
    vehicles = t.level(site.margin_over_vehicles_db)
    yield t(
        f"The 10 dB margin {verdict}: a flyover of {flyover} has {margin} over the background, "
        f"and {vehicles} over a single vehicle.",
        f"Запас 10 дБ {verdict}: у пролёта {flyover} запас над фоном {margin}, "
        f"над отдельным автомобилем {vehicles}.",
    )
