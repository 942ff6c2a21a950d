"""Expected values are cells of the BNTU manual's tables."""

import pytest

from noisecore.standards import road, screens
from noisecore.standards.lookup import OutsideTableError

# fmt: off
TABLE_2_1 = {
    50: 65, 60: 66, 80: 67, 100: 68, 140: 69, 170: 70, 230: 71, 300: 72, 400: 73, 500: 74, 660: 75, 880: 76,
    1150: 77, 1650: 78, 2400: 79, 3000: 80, 4000: 82, 5000: 83, 6000: 83, 7000: 84, 8000: 84, 20000: 85,
}
# fmt: on


def test_formula_2_2_gives_table_2_1_in_half_decibels():
    for vehicles, printed in TABLE_2_1.items():
        assert road.flow_level(vehicles) == pytest.approx(printed, abs=1 if vehicles == 2400 else 0.5)
        assert road.flow_level(vehicles) % 0.5 == 0


@pytest.mark.parametrize(
    ("function", "cells"),
    [
        (road.lorry_correction, {4: -3, 5: -2, 25: -1, 40: 0, 60: 1, 62.5: 1.5, 65: 2, 100: 3}),
        (road.speed_correction, {-20: -3.5, -17: -3, -12: -2, -7: -2, 0: 0, 7: 1, 11: 1.5, 20: 2.5}),
        (road.median_correction, {0: 0, 2: 0, 4: -0.5, 6: -0.75, 10: -1, 15: -1.25, 50: -1.5}),
        (road.green_belt_loss, {0: 0, 25: 2, 100: 8, 400: 8}),
        (lambda lorries: road.gradient_correction(2, lorries), {10: 2, 30: 2, 60: 3}),
        (lambda lorries: road.gradient_correction(4, lorries), {10: 2, 30: 3, 60: 4}),
        (lambda slope: road.gradient_correction(slope, 30), {0: 0, 1: 1, 3: 2.5}),
        (lambda cars: road.surface_correction("rough", cars), {5: 0, 20: 0.5, 40: 1, 60: 2, 80: 3, 100: 4}),
        (lambda cars: road.surface_correction("asphalt", cars), {5: 0, 20: 0.5, 60: 1, 80: 1.5, 95: 3}),
        (lambda cars: road.surface_correction("mastic", cars), {55: -1, 56: -2}),
        (lambda at: road.junction_correction(at, 60), {-300: 0, -50: 1.5, 0: 2.5, 50: 3, 75: 2.5, 150: 0.5}),
        (lambda lorries: road.junction_correction(0, lorries), {10: 1, 30: 1.75, 80: 3.5}),
        (lambda green: road.junction_correction(0, 40, green), {40: 2.5, 60: 2, 80: 1.5}),
        (lambda at: road.junction_correction(at, 40, coordinated=True), {0: 1, 150: 0}),
        (road.passing_lamax, {0: 74, 1: 80}),
        (lambda metres: road.distance_loss(metres, 1.1), {7.5: 0, 75: 11, 750: 22}),
    ],
)
def test_corrections(function, cells):
    assert {value: function(value) for value in cells} == pytest.approx(cells)


def test_the_ground_matters_only_to_low_or_far_receivers():
    cases = {(100, 4.9): True, (100, 5): False, (101, 9): True, (500, 10): False, (501, 60): True}
    assert {case: road.ground_matters(*case) for case in cases} == cases


@pytest.mark.parametrize(
    ("function", "arguments", "table"),
    [
        (road.flow_level, [49], "table 2.1"),
        (road.speed_correction, [21], "table 2.3"),
        (road.gradient_correction, [4.5, 10], "table 2.4"),
        (road.gradient_correction, [2, 90], "table 2.4"),
        (road.junction_correction, [0, 5], "table 2.7"),
        (road.junction_correction, [0, 40, 90], "table 2.7"),
        (road.distance_loss, [7, 1], "formula 2.3"),
        (road.passing_lamax, [10, 0], "figure 2.3"),
        (screens.side_loss, [25, 60], "table 2.10"),
        (screens.side_loss, [10, 44], "table 2.10"),
    ],
)
def test_no_table_is_continued_past_its_end(function, arguments, table):
    with pytest.raises(OutsideTableError, match=f"outside .*{table}"):
        function(*arguments)


def test_path_difference_of_two_3_4_5_triangles():
    assert screens.path_difference(4, 4, 4, 1, 1) == pytest.approx(5 + 5 - 8)
    assert screens.path_difference(4, 4, 1, 4, 4) == pytest.approx(-2)


def test_maekawa_gives_13_6_db_at_a_fresnel_number_of_one_and_nothing_in_sight():
    assert screens.endless_screen_loss(0.343, 500) == pytest.approx(13.6, abs=0.05)
    assert screens.endless_screen_loss(-0.1, 500) == 0


def test_a_finite_screen_follows_tables_2_10_and_2_11():
    assert screens.side_loss(16, 70) == 8.6
    assert screens.side_loss(11, 47.5) == pytest.approx((2.2 + 2.9 + 2.4 + 3.1) / 4)
    assert screens.finite_screen_loss(8.6, 4.6) == pytest.approx(4.6 + 1.5)
    assert screens.finite_screen_loss(3.5, 22.6) == pytest.approx(3.5 + 3)
