import runpy
from pathlib import Path

import av
import pytest

NOTICES = runpy.run_path(str(Path(__file__).parents[1] / "packaging" / "bundle" / "notices.py"))


def test_the_notices_name_every_library_of_pyav_and_hold_the_templates_terms():
    text = " ".join(NOTICES["gather"]("Qt's licence", []).split())
    package = Path(av.__file__).parent
    files = [*package.parent.glob("av.libs/*"), *package.glob(".dylibs/*")]
    assert len(files) > 10
    assert [file.name for file in files if file.name not in text] == []
    assert "obtained under license from The General Hospital Corporation" in text
    assert "CLINICAL APPLICATIONS ARE NEITHER RECOMMENDED NOR ADVISED" in text
    assert "Louis Collins" in text


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("libstdc++-6-3bf3.dll", "RUNTIME LIBRARY EXCEPTION"),
        ("libwinpthread-1-1c59.dll", "Permission is hereby granted"),
        ("zlib1-b707.dll", "Mark Adler"),
        ("libiconv-2-c847.dll", "Lesser General Public"),
        ("libopus.0.dylib", "Xiph"),
    ],
)
def test_other_systems_libraries_have_their_terms(file, words):
    ((_, text),) = NOTICES["video_libraries"]([file])
    assert words in text


def test_an_unknown_library_stops_the_build():
    with pytest.raises(SystemExit, match="libvplus"):
        list(NOTICES["video_libraries"](["libvplus-1a2b.so.1"]))
