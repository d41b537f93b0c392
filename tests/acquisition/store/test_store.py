import sqlite3

import numpy as np
import pytest
from hypothesis import given
from hypothesis.extra import numpy as arrays
from hypothesis.strategies import sampled_from

from acquisition.store import open_survey, read_gather
from acquisition.store.packing import pack, unpack
from processing.errors import SistqcError
from tests.surveys import make_survey, plain_shot


@given(arrays.arrays(sampled_from(["<i2", "<i4", ">i4", "<f4", "<f8"]), arrays.array_shapes(min_side=0)))
def test_packing_is_lossless(array):
    restored = unpack(pack(array))
    assert restored.shape == array.shape
    assert restored.tobytes() == array.astype(restored.dtype).tobytes()


def test_noise_packs_close_to_its_entropy():
    noise = np.random.default_rng(0).normal(0, 1000, (12, 4000)).astype(np.int32)
    entropy_bits = np.log2(1000 * np.sqrt(2 * np.pi * np.e))
    assert 8 * len(pack(noise)) / noise.size < entropy_bits + 1


def test_a_flipped_bit_is_noticed(tmp_path):
    with open_survey(make_survey(tmp_path / "s.db", [plain_shot(1)])) as survey:
        data = bytearray(survey.value("SELECT data FROM blocks"))
        data[500] ^= 1
        survey.run("UPDATE blocks SET data = ?", bytes(data))
        with pytest.raises(SistqcError, match="checksum"):
            read_gather(survey, 1)


def test_a_newer_survey_is_refused_by_name(tmp_path):
    with open_survey(tmp_path / "s.db", create=True) as survey:
        survey.run("PRAGMA user_version = 99")
    with pytest.raises(SistqcError, match=r"s\.db: written by a newer sistqc \(schema version 99"):
        open_survey(tmp_path / "s.db")


def test_another_programs_database_is_left_alone(tmp_path):
    with sqlite3.connect(tmp_path / "other.db") as other:
        other.execute("CREATE TABLE recipes (name)")
    before = (tmp_path / "other.db").read_bytes()
    with pytest.raises(SistqcError, match="not a sistqc survey"):
        open_survey(tmp_path / "other.db", create=True)
    assert (tmp_path / "other.db").read_bytes() == before


def test_commits_are_synced_to_a_write_ahead_log(tmp_path):
    with open_survey(tmp_path / "odd name?#%.db", create=True) as survey:
        assert (survey.value("PRAGMA journal_mode"), survey.value("PRAGMA synchronous")) == ("wal", 2)
    assert [path.name for path in tmp_path.iterdir()] == ["odd name?#%.db"]


def test_a_survey_that_fails_to_be_made_leaves_nothing(tmp_path, monkeypatch):
    def power_cut(_):
        raise KeyboardInterrupt

    monkeypatch.setattr("acquisition.store.opening.migrations.apply", power_cut)
    with pytest.raises(KeyboardInterrupt):
        open_survey(tmp_path / "s.db", create=True)
    assert list(tmp_path.iterdir()) == []
