import os
from importlib.util import find_spec
from pathlib import Path

import pytest

from senses.pretrained import faces


@pytest.mark.parametrize("narrow", [False, True])
def test_dlib_reads_a_model_under_any_path(unavailable, tmp_path, monkeypatch, narrow):
    weights = find_spec("face_recognition_models") or unavailable("faces is not installed")
    import dlib

    def reader(path):
        assert path.isascii() or not narrow
        return dlib.shape_predictor(path)

    monkeypatch.setattr(faces, "NARROW_PATHS", narrow or os.name == "nt")
    name, before = "shape_predictor_5_face_landmarks.dat", Path.cwd()
    file = tmp_path / "José 李" / name
    file.parent.mkdir()
    file.write_bytes((Path(weights.origin).parent / "models" / name).read_bytes())
    assert isinstance(faces._read_model(reader, file), dlib.shape_predictor)
    assert Path.cwd() == before
