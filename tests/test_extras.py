"""The command that a missing extra advises has to reach tuitune's own environment."""

import sys

import pytest

from tuitune import TuituneError, extras


@pytest.mark.parametrize(
    ("has_pip", "config", "uv", "command"),
    [
        (True, "uv = 0.9", "uv", "/my env/python' -m pip install absent"),
        (False, "uv = 0.9", "uv", ": uv pip install --python '/my env/python' absent"),
        (False, "uv = 0.9", None, "python3 -m uv pip install --python '/my env/python' absent"),
        (False, "home = /usr", "uv", "python3 -m pip --python '/my env/python' install absent"),
    ],
)
def test_the_advised_command(has_pip, config, uv, command, monkeypatch, tmp_path):
    (tmp_path / "pyvenv.cfg").write_text(config)
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    monkeypatch.setattr(sys, "executable", "/my env/python")
    monkeypatch.setattr(extras, "find_spec", lambda name: has_pip)
    monkeypatch.setattr("shutil.which", lambda name: uv)
    with pytest.raises(TuituneError) as caught:
        extras.require("absent", "this")
    assert str(caught.value).endswith(command)
