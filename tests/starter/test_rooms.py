import numpy as np
import pytest

from errors import InputError
from starter.drawings import THINGS
from starter.rooms import HEIGHT, WIDTH, Pose, draw_scene, film_scene


def test_a_scene_is_seeded_by_its_room_and_view():
    picture = draw_scene("fish", room=1, view=2).picture
    assert picture.shape == (HEIGHT, WIDTH, 3)
    assert np.array_equal(picture, draw_scene("fish", room=1, view=2).picture)
    assert draw_scene("fish", room=1, view=3).region != draw_scene("fish", room=1, view=2).region
    first, second = (draw_scene(None, room=room).picture.astype(float) for room in (1, 2))
    assert np.abs(first - second).mean() > 20


@pytest.mark.parametrize("name", THINGS)
def test_the_region_is_where_the_room_is_hidden(name):
    pose = Pose(x=0.3, y=0.6, degrees=10)
    scene, empty = film_scene(name, pose), film_scene(None, pose)
    rows, columns = np.nonzero((scene.picture != empty.picture).any(2))
    box = columns.min() / WIDTH, rows.min() / HEIGHT, columns.max() / WIDTH, rows.max() / HEIGHT
    assert scene.region == pytest.approx(box, abs=0.02)
    assert empty.region is None


def test_an_unknown_thing_is_refused():
    with pytest.raises(InputError, match="no drawing"):
        draw_scene("teapot")
