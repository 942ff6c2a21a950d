"""The working of `calc room`."""

from collections.abc import Iterator

from processing.calc.room import ElementResult, RoomResult
from reports.calc.wording import against_limit, columns, notes, symbol
from reports.render.blocks import Block, Bullets, Heading, Paragraph, Table
from reports.wording import Wording


def room_blocks(result: RoomResult, t: Wording) -> Iterator[Block]:
    def row(label: str, *values: float) -> list[str]:
        return [label, *map(t.number, values)]

    yield Heading(t("Façade: insulation R, dB", "Фасад: звукоизоляция R, дБ"))
    area, share = t("S, m²", "S, м²"), t("Share of the sound", "Доля шума")
    elements = [
        [*row(element.name, element.area_m2, *element.insulation), t.percent(element.share)]
        for element in result.elements
    ]
    whole = [*row(t("Whole façade", "Весь фасад"), result.area_m2, *result.insulation), ""]
    yield Table(columns(t("Element", "Элемент"), area, *result.bands_hz, share), [*elements, whole], totals=1)
    if modelled := [_frequencies(element, t) for element in result.elements if element.coincidence_hz]:
        yield Bullets(modelled)

    yield Heading(t("Room: ", "Помещение: ") + t("L = L_out − R + 10 lg(S/A)", "L = L_нар − R + 10 lg(S/A)"))
    rows = [
        [*row(t("Absorption A, m²", "Звукопоглощение A, м²"), *result.absorption_m2), ""],
        [*row("10 lg(S/A)", *result.room_term_db), ""],
    ]
    for level in result.levels:
        name = symbol(level.figure, t)
        rows.append(row(f"{name} {t('outdoors', 'снаружи')}", *level.outdoor_bands, level.outdoor))
        rows.append(row(f"{name} {t('indoors', 'в помещении')}", *level.indoor_bands, level.value))
    yield Table(columns(t("Octave, Hz", "Октава, Гц"), *result.bands_hz, t("dBA", "дБА")), rows)

    yield Heading(t("Result", "Результат"))
    gap = t.level(abs(result.reduction_db))
    if result.reduction_db >= 0:
        yield Paragraph(t(f"The room is {gap} quieter than outdoors.", f"В помещении тише на {gap}."))
    else:
        yield Paragraph(
            t(
                f"The formula makes the room {gap} louder than outdoors. Check insulation and absorption.",
                f"По формуле в помещении громче на {gap}. Проверьте звукоизоляцию и звукопоглощение.",
            )
        )
    needs = t("the façade needs R_A of", "требуемая R_A фасада")
    yield Bullets(
        [f"{against_limit(level, t)}; {needs} {t.level(level.required_ra)}." for level in result.levels]
    )
    yield from notes(result.notes, t)


def _frequencies(element: ElementResult, t: Wording) -> str:
    hertz = t("Hz", "Гц")
    coincidence = t(" and ", " и ").join(map(t.count, element.coincidence_hz))
    parts = [f"{t('coincidence at', 'частота совпадения')} {coincidence} {hertz}"]
    if element.resonance_hz is not None:
        parts.append(f"{t('resonance at', 'резонанс')} {t.count(element.resonance_hz)} {hertz}")
        parts.append(f"{t('cavity frequency', 'частота зазора')} {t.count(element.cavity_hz)} {hertz}")
    return f"{element.name}: {'; '.join(parts)}."
