import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquisition.site import load_site
from processing.errors import SistqcError
from tests.running import SITE

TEXT = 'name = "Brønn"' + SITE.format(port=5555)


def load(folder, text, encoding="utf-8"):
    (folder / "site.toml").write_bytes(text.encode(encoding))
    return load_site(folder / "site.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(("old", "new"), [("\n", "\r\n"), ("\n", "\r"), (" = ", "\xa0=\xa0")])
def test_however_it_was_saved(tmp_path, encoding, old, new):
    site = load(tmp_path, TEXT.replace(old, new), encoding)
    assert site.name == "Brønn"
    assert site == load(tmp_path, TEXT)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"survey.db"', "\u201csurvey.db\u201d", "line 2: .*curly quotes"),
        ('"survey.db"', r'"C:\Users\a.db"', "line 2: .*forward slashes"),
        ('"survey.db"', r'"data\new.db"', "survey: .*forward slashes"),
        ('"survey.db"', r"'data\a.db'", "survey: .*forward slashes"),
        ('"survey.db"', "survey.db", "line 2: .*between quotes"),
        ("x = 100", "x = 100,5", r"line \d+: .*decimal point"),
        ("x = 100", "x = 100 m", "number alone"),
        ("x = 100", "x = true", "receiver_well.x: must be a number, not true"),
        ("id = 1", "id = true", r"devices\[1\].id: must be a number"),
        ("channels", "chanels", "did you mean `channels`"),
        pytest.param("x = 100", "x = " + "[" * 1500, "nested", id="nested"),
        pytest.param("x = 100", "#\n" * 200_000, "larger than the limit", id="large"),
    ],
)
def test_slips_are_named(tmp_path, old, new, message):
    with pytest.raises(SistqcError, match=message):
        load(tmp_path, TEXT.replace(old, new))


@given(st.integers(0, len(TEXT)), st.integers(0, 9), st.text('[]{}=."\\\n,#~-1e\0\xa0x', max_size=5))
def test_damage_gives_a_site_or_one_line(tmp_path_factory, start, cut, junk):
    folder = tmp_path_factory.getbasetemp()
    try:
        assert load(folder, TEXT[:start] + junk + TEXT[start + cut :]).survey.is_absolute()
    except SistqcError as error:
        [line] = str(error).splitlines()
        assert line.startswith(str(folder / "site.toml"))
