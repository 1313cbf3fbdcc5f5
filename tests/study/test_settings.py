import pytest

from reviewer import ReviewerError
from reviewer.analyses.table import DEFAULTS
from reviewer.study.presets import load_preset, save_preset


def test_the_defaults_are_the_papers():
    assert [DEFAULTS[key] for key in ("psi.c", "power.d", "psi.baseline_min")] == [4.8, 2.1, 30]


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("psi.c", "26", "from 0 to 25"),
        ("psi.c", "nan", "'nan'"),
        ("psi.c", True, "True"),
        ("psi.C", 3, "Did you mean psi.c"),
        ("psi.segment_s", 1, "0 for automatic"),
        ("psi.look_ahead", "maybe", "true or false"),
        ("events.method", "x", "combined, psi, power"),
    ],
)
def test_a_wrong_setting_is_refused_with_what_is_allowed(key, value, words):
    with pytest.raises(ReviewerError, match=words):
        DEFAULTS.changed({key: value})


def test_a_preset_reads_back(tmp_path):
    settings = DEFAULTS.changed({"psi.c": "6.5", "psi.look_ahead": "False", "events.method": "power"})
    save_preset(tmp_path / "a.toml", settings)
    assert load_preset(tmp_path / "a.toml", DEFAULTS) == settings != DEFAULTS


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_preset_typed_in_notepad_is_read(tmp_path, encoding):
    (tmp_path / "a.toml").write_bytes("# réglage\r\npsi.c = 6\r\n".encode(encoding))
    assert load_preset(tmp_path / "a.toml", DEFAULTS)["psi.c"] == 6


@pytest.mark.parametrize(
    ("text", "words"), [("psi.c = 6,5", "line 1"), ("format_version = 99", "newer"), ("c = 6", "no setting")]
)
def test_a_faulty_preset_is_refused(tmp_path, text, words):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(ReviewerError, match=f"a.toml: .*{words}"):
        load_preset(tmp_path / "a.toml", DEFAULTS)
