import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from noisecore.geometry import Plane, bearing_deg, destination, distance_m, nearest_on_path


def test_a_degree_on_the_equator_is_a_360th_of_its_length():
    assert distance_m(0, 0, 0, 1) == pytest.approx(2 * np.pi * 6_378_137 / 360)
    assert bearing_deg(0, 1, 0, 0) == pytest.approx(270)


@given(st.floats(-80, 80), st.floats(-180, 180), st.floats(0, 360), st.floats(0, 50_000))
def test_the_plane_keeps_distance_and_direction_and_can_be_undone(lat, lon, bearing, metres):
    plane, place = Plane(lat, lon), destination(lat, lon, bearing, metres)
    x, y = plane.to_xy(*place)
    assert (x, y) == pytest.approx(
        (metres * np.sin(np.radians(bearing)), metres * np.cos(np.radians(bearing))), abs=1
    )
    assert distance_m(*plane.to_latlon(x, y), *place) < 0.1


def test_the_far_side_of_the_earth_is_far():
    assert np.hypot(*Plane(55, 37).to_xy(-55, -143)) > 6e6


def test_the_nearest_place_on_a_path():
    along, offset = nearest_on_path(np.array([[0, 0], [10, 0], [10, 10.0]]), [12, -3], [5, 4])
    assert (along.tolist(), offset.tolist()) == ([15, 0], [2, 5])
