import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from noisecore.standards import insulation, windows
from noisecore.standards.insulation import MATERIALS, Panel

LIMP = Panel(mass_kg_m2=10, coincidence_hz=20_000, loss_factor=0.01)


def slope(function, frequency):
    return float(function(2 * frequency) - function(frequency))


def test_single_wall_follows_the_mass_law_and_then_the_coincidence_formula():
    leaf = Panel(10, 2000, 0.01)
    assert insulation.single_wall(leaf, 1000) == pytest.approx(80 - 48)
    assert insulation.single_wall(leaf, 10_000) == pytest.approx(100 - 13.01 - 44, abs=0.01)
    assert insulation.single_wall(Panel(0.1, 2000, 0.01), 125) == 0


@pytest.mark.parametrize(
    ("material", "hz_times_mm"), [("glass", 12_000), ("steel", 12_000), ("gypsum", 36_000)]
)
def test_coincidence_agrees_with_the_usual_rules_of_thumb(material, hz_times_mm):
    assert insulation.panel(MATERIALS[material], 0.01).coincidence_hz == pytest.approx(
        hz_times_mm / 10, rel=0.06
    )


def test_a_double_wall_gains_6_then_18_then_12_db_an_octave():
    def wall(frequency):
        return insulation.double_wall(LIMP, LIMP, 0.05, frequency)

    # The textbook's 80 sqrt((m1 + m2) / (d m1 m2)), and 55 / d.
    assert insulation.resonance_hz(LIMP, LIMP, 0.05) == pytest.approx(160, rel=0.04)
    assert insulation.cavity_hz(0.05) == pytest.approx(1100, rel=0.01)
    assert wall(100) == pytest.approx(20 * np.log10(20 * 100) - 48)
    assert [slope(wall, start) for start in (60, 300, 2000)] == pytest.approx([6, 18, 12], abs=0.1)
    assert wall(2000) == pytest.approx(2 * (86.02 - 48) + 6, abs=0.05)


def test_rigid_ties_hold_it_to_6_db_an_octave_above_the_mass_law():
    board = Panel(10, 2500, 0.01)

    def wall(frequency):
        return insulation.double_wall(board, board, 0.1, frequency, tie_spacing_m=0.6)

    assert slope(wall, 500) == pytest.approx(6, abs=0.1)
    assert wall(500) == pytest.approx((80 - 48) + 31.76 - 6.02 - 18, abs=0.05)


def test_a_hole_of_one_per_cent_leaves_20_db():
    assert insulation.composite([99, 1], [[100], [0]]) == pytest.approx([20], abs=0.001)


@given(st.lists(st.tuples(st.floats(0.01, 100), st.floats(0, 90)), min_size=1, max_size=5))
def test_a_facade_lies_between_its_weakest_and_strongest_element(elements):
    areas, ratings = zip(*elements, strict=True)
    assert min(ratings) - 1e-6 <= insulation.composite(areas, ratings) <= max(ratings) + 1e-6


@pytest.mark.parametrize("bands", [6, 18])
def test_a_flat_curve_rates_as_itself_since_the_spectrum_sums_to_75_dba(bands):
    assert windows.traffic_insulation([30] * bands) == pytest.approx(30, abs=0.3)


def test_the_two_printed_spectra_agree_but_for_the_top_octave():
    thirds = np.array(list(windows.THIRD_OCTAVE_SPECTRUM.values())).reshape(6, 3)
    octaves = 10 * np.log10((10 ** (thirds / 10)).sum(axis=1))
    assert octaves - list(windows.OCTAVE_SPECTRUM.values()) == pytest.approx([0, 0, 0, 0, 0, -2], abs=0.6)


def test_r_a_of_a_curve_that_lets_40_db_through_in_every_octave():
    assert windows.traffic_insulation([26, 28, 30, 28, 26, 22]) == pytest.approx(75 - 47.78, abs=0.01)
