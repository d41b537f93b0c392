"""What a new or hurried user gets wrong."""

import json
import os
from pathlib import Path

import pytest
from typer.testing import CliRunner

from acquisition.formats import write_segy
from api.cli import app
from processing.errors import SistqcError
from tests.surveys import make_survey, plain_shot, raw_shot


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    make_survey(tmp_path / "s.db", [plain_shot(1), plain_shot(2, 102.0)])


def run(words):
    return CliRunner().invoke(app, words.split(), catch_exceptions=False)


def warnings_of(words):
    return json.loads(run(f"{words} --json").stdout)["warnings"]


def contents():
    return {path: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("picks s.db --load p.csv --out p.csv", "an input"),
        ("timelapse p.csv p.csv --out link.csv", "an input"),
        ("agree s.db p.csv --tolerance 0.001 --out p.csv", "an input"),
        ("report s.db --config p.csv --out p.csv", "an input"),
        ("picks s.db --out s.db-wal", "a survey"),
        ("qc s.db --out q.csv --records q.csv", "two outputs"),
        ("qc s.db --out q.csv --records absent/r.csv", "does not exist"),
        ("qc s.db --out q.csv --plot q.gif", "must end in .png"),
    ],
)
def test_a_wrong_output_is_refused_before_anything_is_written(words, said):
    run("picks s.db --out p.csv")
    Path("link.csv").symlink_to("p.csv")
    before = contents()
    with pytest.raises(SistqcError, match=said):
        run(words)
    assert contents() == before


def test_an_output_may_have_the_longest_name():
    assert run(f"picks s.db --out {'p' * 250}.csv").exit_code == 0


@pytest.mark.parametrize(
    "words",
    [
        "compare s.db s.db --out c.csv --window 0 inf",
        "replay s.db new.db --speed inf",
        "model response verdon-a --slow nan",
    ],
)
def test_a_number_must_be_finite(words):
    result = run(words)
    assert result.exit_code == 2
    assert "not a finite number" in result.stderr


def test_flags_that_have_no_effect_on_an_import_are_pointed_out():
    assert warnings_of("import s.db s.sgy") == []
    [warning] = warnings_of("import s.db s.sgy --first-sample-time 0.01")
    assert "no effect" in warning
    assert run("import new.db s.sgy --stack mean").exit_code == 2


def test_a_raw_sweep_that_is_not_decoded_is_pointed_out():
    write_segy(Path("raw.sgy"), [raw_shot()[0]])
    raw = "raw.sgy --pilot-channel 1 --record-length 0.1"
    assert "--pilot-channel 1" in warnings_of("import a.db raw.sgy")[0]
    assert "no effect" in warnings_of(f"import a.db {raw}")[0]
    assert warnings_of(f"import b.db {raw}") == warnings_of(f"import b.db {raw}") == []
    assert "no effect" in warnings_of(f"import b.db {raw} --stack mean")[0]


def test_two_files_of_one_name_are_pointed_out():
    Path("day2").mkdir()
    write_segy(Path("day2/s.sgy"), [plain_shot(3, 104.0)])
    [warning] = warnings_of("import s.db day2/s.sgy")
    assert "the same name" in warning


@pytest.mark.parametrize(("in_headers", "in_table", "doubts"), [(1, 1, 1), (7, 1, 1), (7, 7, 0), (1, 3, 0)])
def test_a_later_import_says_which_record_a_doubtful_number_was_taken_for(in_headers, in_table, doubts):
    write_segy(Path("more.sgy"), [plain_shot(in_headers, 104.0)])
    Path("g.csv").write_text(f"record,source_x,source_depth\n{in_table},0,104\n")
    warnings = warnings_of("import s.db more.sgy --geometry g.csv")
    assert ["for the survey's record 3" in text for text in warnings] == [True] * doubts


def test_a_survey_in_a_read_only_folder_gives_its_report(tmp_path, monkeypatch):
    Path("out").mkdir()
    before, access = Path("s.db").read_bytes(), os.access
    monkeypatch.setattr(os, "access", lambda path, mode: Path(path) != tmp_path and access(path, mode))
    assert run("report s.db --out out/r.html").exit_code == 0
    assert Path("s.db").read_bytes() == before


def test_a_table_finds_a_file_however_its_accents_are_spelled_and_owns_up_to_empty_cells():
    write_segy(Path("me\u0301sure.sgy"), [plain_shot(3, 104.0)])
    Path("g.csv").write_text("file,source_x,source_depth\nm\u00e9sure.sgy,,104\n", encoding="utf-8")
    [warning] = warnings_of("import s.db me\u0301sure.sgy --geometry g.csv")
    assert "6 of its records' channels: they have no position" in warning
