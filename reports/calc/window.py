"""The working of `calc window`."""

from collections.abc import Iterator

from processing.calc.window import Demand, Rated, WindowResult
from reports.calc.wording import columns, notes, symbol
from reports.render.blocks import Block, Column, Fields, Heading, Paragraph, Table
from reports.wording import NOTHING, Wording

_SOURCES = {
    "niisf": ("NIISF, appendix 2", "НИИСФ, прил. 2"),
    "workbook_6": ("Workbook, table 6", "Практикум, табл. 6"),
    "workbook_7": ("Workbook, table 7", "Практикум, табл. 7"),
    "bntu": ("BNTU, table 2.14", "БНТУ, табл. 2.14"),
}
_DESIGNS = {
    "staggered_vent": ("separate sashes, staggered vents", "раздельное, разнесённые форточки"),
    "moving_sash": ("triple glazing, moving middle sash", "тройное, подвижная средняя створка"),
    "silenced_valve": ("separate sashes, silenced valve", "раздельное, клапан-глушитель"),
    "coupled_duct": ("coupled sashes, vertical duct", "спаренное, вертикальный канал"),
    "separate_duct": ("separate sashes, vertical duct", "раздельное, вертикальный канал"),
    "labyrinth_fan": ("separate sashes, fan and labyrinth", "раздельное, вентилятор и лабиринт"),
    "triple_vented": ("triple glazing with a vent", "тройное, с вентиляцией"),
    "standard": ("standard window (drawing lost)", "типовое окно (схема утрачена)"),
    "unit": ("glazing unit alone", "стеклопакет без рамы"),
    "single": ("single sash, glazing unit", "одинарное, стеклопакет"),
    "coupled": ("coupled sashes, glazing unit", "спаренное, стеклопакет"),
    "double": ("double window", "двойное"),
    "separate": ("separate sashes", "раздельное"),
}
_BUILDINGS = {
    "housing": ("housing and nurseries", "жилые дома и детские сады"),
    "clinics": ("clinics", "поликлиники"),
    "schools": ("schools", "учебные заведения"),
    "hotels": ("hotels and hostels", "гостиницы и общежития"),
    "offices": ("offices", "административные здания"),
}
_PERMISSIONS = {
    "allowed": ("allowed with ordinary windows", "строить можно, с обычными окнами"),
    "insulated": ("allowed with added insulation", "строить можно, с повышенной звукоизоляцией"),
    "forbidden": ("FORBIDDEN, whatever the windows", "строительство ЗАПРЕЩЕНО при любых окнах"),
}


def window_blocks(result: WindowResult, t: Wording) -> Iterator[Block]:
    if result.building and result.permission:
        place = f"{t('Zone', 'Зона')} {result.zone}, {t(*_BUILDINGS[result.building])}"
        source = t("NIISF table 2", "НИИСФ, табл. 2")
        yield Paragraph(f"{place}: {t(*_PERMISSIONS[result.permission])} ({source}).")
    if result.required_ra is not None:
        yield Heading(t("Required insulation", "Требуемая звукоизоляция"))
        formula = t(f"formula {result.formula}", f"формула {result.formula}")
        yield Fields(
            [
                *((_basis(demand, t), t.level(demand.reduction_db)) for demand in result.demands),
                (f"10 lg(S/A), {formula}", t.number(result.room_term_db, signed=True)),
                (t("Required R_A", "Требуемая R_A"), t.level(result.required_ra)),
            ]
        )
    for window in result.windows:
        yield from _curve(window, t)
    if result.catalogue:
        yield Heading(t("Listed windows that suffice", "Подходящие окна из каталогов"))
        yield _catalogue(result, t)
    yield from notes(result.notes, t)


def _basis(demand: Demand, t: Wording) -> str:
    if demand.basis == "given":
        return t("ΔL_A as given", "ΔL_A по заданию")
    if demand.basis == "zone":
        return t("ΔL_A of the zone", "ΔL_A для зоны")
    outdoor, limit = t.brief(demand.outdoor), t.brief(demand.limit)
    return t(
        f"ΔL_A from {symbol(demand.basis, t)}: {outdoor} outdoors, {limit} allowed",
        f"ΔL_A по {symbol(demand.basis, t)}: снаружи {outdoor}, допустимо {limit}",
    )


def _curve(window: Rated, t: Wording) -> Iterator[Block]:
    yield Heading(f"{window.name} ({t('formulas 10 and 11', 'формулы 10 и 11')})")
    titles = t(
        ("Hz", "Traffic, dBA", "R, dB", "Passes, dBA"), ("Гц", "Транспорт, дБА", "R, дБ", "Проходит, дБА")
    )
    bands = zip(window.bands_hz, window.traffic, window.insulation, window.passed, strict=True)
    rows = [[str(hz), *map(t.number, values)] for hz, *values in bands]
    yield Table(columns(*titles), [*rows, [t("Sum", "Сумма"), "", "", t.number(window.passed_dba)]], totals=1)
    verdicts = {
        True: t(": suffices", ": подходит"),
        False: t(": DOES NOT suffice", ": НЕ подходит"),
        None: "",
    }
    yield Paragraph(
        f"R_A = 75 − {t.number(window.passed_dba)} = {t.level(window.ra)}{verdicts[window.suffices]}"
    )


def _catalogue(result: WindowResult, t: Wording) -> Table:
    titles = t(
        ("Source", "No.", "Design", "Glazing, mm", "Mode", "R_A", "Margin"),
        ("Источник", "№", "Конструкция", "Остекление, мм", "Режим", "R_A", "Запас"),
    )
    return Table(
        [Column(title, numeric=index in (1, 5, 6)) for index, title in enumerate(titles)],
        [
            [
                t(*_SOURCES[choice.source]),
                str(choice.number),
                t(*_DESIGNS[choice.design]),
                choice.glazing or NOTHING,
                t("shut", "закрыто") if choice.mode == "shut" else t("ventilating", "вентиляция"),
                str(choice.ra),
                t.number(choice.margin_db),
            ]
            for choice in result.catalogue
        ],
    )
