import json
from dataclasses import asdict, replace

import pytest

from focalfmt import Iris, Tilt, View
from mobile_app.box import Box
from mobile_app.viewing import MAX_RANGES, Viewing, restore
from mobile_app.viewport import Viewport

PLANE = Viewing(11, ((3.0, 3.0),))


def test_a_tap_moves_a_range_and_keeps_its_width_at_the_ends():
    view = PLANE.with_extended(True)
    assert view.ranges == ((1.75, 4.25),)
    assert view.tapped(10).ranges == ((7.5, 10),)
    assert view.tapped(0).ranges == ((0, 2.5),)


def test_further_taps_add_and_remove_but_never_the_last():
    view = PLANE.with_multiple(True).tapped(8)
    assert view.sharp_ranges() == ((3, 3), (8, 8))
    assert view.tapped(3.2).sharp_ranges() == ((8, 8),)
    assert view.tapped(3.2).tapped(8).sharp_ranges() == ((8, 8),)
    for depth in range(11):
        view = view.tapped(depth)
    assert len(view.ranges) == MAX_RANGES


def test_overlapping_ranges_are_joined():
    assert Viewing(11, ((4, 7), (0, 1), (2, 5))).sharp_ranges() == ((0, 1), (2, 7))


def test_a_drag_takes_the_nearest_handle_and_cannot_turn_a_range_inside_out():
    view, end = Viewing(11, ((1, 3), (6, 8)), extended=True).grabbed(3.4)
    assert view.dragged(end, 4).sharp_ranges() == ((1, 4), (6, 8))
    assert view.dragged(end, 0.5).sharp_ranges() == ((0.5, 0.5), (6, 8))


def test_a_pull_passes_through_the_depths_between():
    goal = PLANE.tapped(7)
    assert [goal.pulled_from(PLANE, share).ranges[0][0] for share in (0, 0.5, 1)] == [3, 5, 7]
    everything = replace(PLANE, all_in_focus=True)
    assert goal.pulled_from(everything, 0.5).ranges == ((3.5, 8.5),)


@pytest.mark.parametrize(
    "damage",
    [
        {"ranges": []},
        {"ranges": [[0, 11]]},
        {"aperture": "nan"},
        {"zoom": 0},
        {"centre": None},
        {"iris": [3, 0]},
        {"tilt": [1]},
        {"highlights": -1},
        {"points": [[2, 0]]},
    ],
)
def test_a_saved_view_that_does_not_fit_is_ignored(damage):
    assert restore(asdict(PLANE), 11) == PLANE
    assert restore(asdict(PLANE) | damage, 11) is None


def test_a_record_of_the_first_release_opens_whole():
    saved = json.loads(
        '{"slices": 11, "ranges": [[1.0, 2.5]], "aperture": 3.0, "extended": true,'
        ' "multiple": false, "all_in_focus": false, "show_depth": true, "zoom": 2.0,'
        ' "centre": [0.25, 0.5]}'
    )
    expected = Viewing(11, ((1, 2.5),), 3, True, show_depth=True, zoom=2, centre=(0.25, 0.5))
    assert restore(saved, 11) == expected


@pytest.mark.parametrize("focus", [((2.0, 2.0),), ((0.0, 10.0),), ((0.0, 1.0), (4.0, 4.0))])
def test_a_view_survives_being_opened_and_remembered(focus):
    view = View(focus, 20, Iris(5, 0.3), 4, Tilt(0.5, 0.25, 1, -2))
    assert restore(json.loads(json.dumps(asdict(Viewing.of(view, 11)))), 11).view == view


def test_taps_add_remove_and_move_the_points_of_a_tilt():
    two = replace(PLANE, points=((0.1, 0.1), (0.9, 0.9)))
    three = replace(two, points=two.points_after((0.9, 0.1)))
    assert three.points == (*two.points, (0.9, 0.1))
    assert three.points_after((0.91, 0.11)) == two.points
    assert three.points_after((0.7, 0.1)) == (*two.points, (0.7, 0.1))


def test_a_tap_levels_a_tilted_plane_and_the_focus_scale_moves_it():
    tilted = replace(PLANE, tilt=Tilt(0.5, 0.5, 0, 3))
    assert tilted.tapped(7) == PLANE.tapped(7)
    assert tilted.dragged(0, 7).view == View(((7, 7),), tilt=tilted.tilt)


def test_zooming_keeps_the_point_under_the_fingers_and_panning_stops_at_the_edge():
    viewport = Viewport(Box(0, 0, 400, 300), (200, 150), (4000, 3000))
    zoomed = viewport.moved((100, 100), (100, 100), 3)
    assert zoomed.share_at((100, 100)) == pytest.approx(viewport.share_at((100, 100)))
    dragged = zoomed.moved((0, 0), (5000, 5000))
    assert dragged.box == pytest.approx((0, 0, 1200, 900))
    assert dragged.moved((10, 0), (0, 0)).box.x == pytest.approx(-10)
    assert zoomed.moved((0, 0), (0, 0), 0.01).box == viewport.box
