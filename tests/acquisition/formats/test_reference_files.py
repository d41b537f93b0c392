"""Files from real recorders and other programs, against their published values or another reader."""

import numpy as np
import obspy
import pytest
import segyio

from acquisition.formats import read_shots
from processing.errors import SistqcError
from tests.acquisition.formats.builders import read


def physical(path):
    return np.vstack([shot.samples * shot.scales[:, None] for shot in read_shots(path)])


def test_files_with_reference_samples(reference):
    folder = reference / "formats" / "seg2-segy"
    answers = sorted(folder.glob("*.npy"))
    assert len(answers) == 7
    for answer in answers:
        twins = (answer.with_suffix(""), folder / answer.stem.replace(".sgy", ".su"))
        for path in filter(lambda path: path.exists(), twins):
            np.testing.assert_array_equal(physical(path).ravel(), np.load(answer).ravel(), path.name)


@pytest.mark.parametrize(
    ("name", "unit"), [("20180307_031245000.0.seg2", 1), ("20130107_103041000.CET.3c.cont.0.seg2.gz", 1000)]
)
def test_descaled_seg2(reference, name, unit):
    folder = reference / "formats" / "seg2-segy"
    expected = np.loadtxt(folder / (name.split(".seg2")[0] + ".DAT.gz"), ndmin=2).T
    np.testing.assert_allclose(physical(folder / name) * unit, expected, rtol=1e-6, atol=1e-6)


def test_segy_as_segyio_reads_it(reference):
    folder = reference / "formats" / "segy"
    apart = ("long", "rotated-small-rev2", "trace-header-extension1")
    paths = [path for path in folder.glob("*.s[gu]*") if path.stem not in apart]
    assert len(paths) > 20
    for path in paths:
        opener = segyio.su.open if path.suffix == ".su" else segyio.open
        with opener(path, ignore_geometry=True, endian="little" if "lsb" in path.name else "big") as file:
            np.testing.assert_array_equal(physical(path), file.trace.raw[:], path.name)
            assert next(read_shots(path)).first_sample_time_s[0] == pytest.approx(file.samples[0] / 1000)


def test_segy_that_segyio_cannot_read(reference):
    folder = reference / "formats" / "segy"
    rotated, small = physical(folder / "rotated-small-rev2.sgy"), physical(folder / "small.sgy")
    np.testing.assert_allclose(np.sort(rotated, axis=None), np.sort(small, axis=None), rtol=1e-6)
    assert physical(folder / "trace-header-extension1.sgy").shape == (6, 4)
    with pytest.raises(SistqcError, match="contradict"):
        next(read_shots(folder / "long.sgy"))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "start_s", "source_x"),
    [
        ("refraction-pyrefra/Rec_00002.seg2", -0.2, 1),
        ("refraction-refrapy/2001.dat", 0, -20),
        ("refraction-3d/Shot_01001.sg2", -0.01, np.nan),
        ("hammer-repeats/21.dat", -0.5, 48),
        ("sist-sweep/sweep.sg2", 0, np.nan),
    ],
)
def test_field_seg2(reference, name, start_s, source_x):
    (shot,) = read_shots(reference / name)
    np.testing.assert_array_equal(
        shot.samples, [trace.data for trace in obspy.read(reference / name, "SEG2")]
    )
    np.testing.assert_array_equal(shot.first_sample_time_s, start_s)
    np.testing.assert_array_equal(shot.sources[:, 0], source_x)
    assert any("station numbers" in note for note in shot.notes) == ("pyrefra" in name)


def test_every_summit_file_has_a_pre_trigger(reference):
    paths = (reference / "refraction-pyrefra").glob("*.seg2")
    assert [next(read_shots(path)).first_sample_time_s[0] for path in paths] == [-0.2] * 31


def test_crosshole_geometry(reference):
    shots = list(read_shots(reference / "crosshole" / "baseline.sgy"))
    table = np.genfromtxt(reference / "crosshole" / "baseline-times.csv", delimiter=",", names=True)
    assert len(shots) == 770
    np.testing.assert_array_equal(
        [shot.field_record for shot in shots for _ in shot.channels], table["record"]
    )
    np.testing.assert_array_equal(np.hstack([shot.channels for shot in shots]), table["channel"])
    sources = np.vstack([shot.sources for shot in shots])
    receivers = np.vstack([shot.receivers for shot in shots])
    np.testing.assert_allclose(sources[:, 2], table["source_elevation"], atol=1e-6)
    np.testing.assert_allclose(receivers[:, 2], table["receiver_elevation"], atol=1e-6)
    distances = np.hypot(*(receivers - sources)[:, :2].T)
    np.testing.assert_allclose(distances, table["receiver_x"] - table["source_x"], atol=0.03)


def test_the_data_show_a_pre_trigger_without_the_instrument(reference, tmp_path):
    content = (reference / "refraction-pyrefra" / "Rec_00020.seg2").read_bytes()
    (shot,) = read(tmp_path, content.replace(b"SUMMIT", b"NONAME"))
    assert shot.first_sample_time_s[0] == -0.2
