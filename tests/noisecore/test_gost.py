from math import log10

import pytest

from noisecore.standards import gost

# Level, then jet take-off, jet landing and propeller, in units of 10^9.
TABLE_2 = """
    70 0.24 0.18 0.12 | 71 0.28 0.21 0.14 | 72 0.33 0.25 0.17 | 73 0.39 0.29 0.19 |
    74 0.46 0.34 0.23 | 75 0.54 0.40 0.27 | 76 0.63 0.47 0.31 | 77 0.74 0.55 0.37 |
    78 0.87 0.65 0.43 | 79 1.02 0.77 0.51 | 80 1.20 0.90 0.60 | 81 1.41 1.06 0.70 |
    82 1.66 1.24 0.83 | 83 1.94 1.46 0.97 | 84 2.28 1.71 1.14 | 85 2.68 2.01 1.34 |
    86 3.15 2.36 1.58 | 87 3.70 2.78 1.85 | 88 4.35 3.26 2.17 | 89 5.11 3.83 2.55 |
    90 6.00 4.50 3.00 | 91 7.05 5.29 3.52 | 92 8.28 6.21 4.14 | 93 9.72 7.29 4.86 |
    94 11.42 8.57 5.71 | 95 13.42 10.06 6.71 | 96 15.76 11.82 7.88 | 97 18.51 13.88 9.25 |
    98 21.74 16.30 10.87 | 99 25.54 19.15 12.77 | 100 30.00 22.50 15.00 | 101 35.24 - - |
    102 41.39 - - | 103 48.62 - - | 104 57.11 - - | 105 67.08 - - |
"""
COLUMNS = [(False, False, 3000), (False, True, 2250), (True, False, 1500)]
CELLS = [
    (int(row.split()[0]), *column, float(cell))
    for row in TABLE_2.split("|")[:-1]
    for column, cell in zip(COLUMNS, row.split()[1:], strict=True)
    if cell != "-"
]


@pytest.mark.parametrize(("lamax", "propeller", "landing", "constant", "cell"), CELLS)
def test_every_cell_of_table_2(lamax, propeller, landing, constant, cell):
    exposure = gost.exposure_from_table(lamax, propeller, landing)
    assert exposure == pytest.approx(10 * log10(cell * 1e9), abs=1e-9)
    # The law behind the table would expose a mistyped cell.
    assert exposure == pytest.approx(10 * log10(constant) + 0.7 * lamax, abs=0.15)


def test_table_2_is_whole():
    assert len(CELLS) == 36 + 31 + 31


@pytest.mark.parametrize(
    ("lamax", "landing", "expected"),
    [
        (80.5, False, 5 * log10(1.20e9 * 1.41e9)),
        (60, False, 10 * log10(0.24e9) - 7),
        (115, False, 10 * log10(67.08e9) + 7),
        (103, True, 10 * log10(22.5e9) + 2.1),
    ],
)
def test_table_2_between_and_beyond_its_rows(lamax, landing, expected):
    assert gost.exposure_from_table(lamax, False, landing) == pytest.approx(expected)


def test_attenuation_follows_the_table_of_iso_3891():
    table = [8.8, 11.8, 11.6, 9.5, 7.6, 6.1, 5.1, 4.9, 5.2, 5.7, 6.2]
    assert gost.attenuation_8khz(range(-10, 45, 5), 70) == pytest.approx(table, abs=0.1)


def test_ten_times_the_distance_adds_seven_and_a_half_decibels_of_duration():
    assert 10 * log10(gost.duration_at_distance(1, 300, 3000)) == pytest.approx(7.5)
