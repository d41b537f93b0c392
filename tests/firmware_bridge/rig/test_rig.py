import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from firmware_bridge.frames import ClockSource, SampleFormat, Start
from firmware_bridge.links import SerialLink, ZmqLink
from firmware_bridge.rig import Faults, Rig, RigDevice, RigSettings, crosshole_shot
from processing.errors import SistqcError
from tests.firmware_bridge.host import Host, running

BOTH = (1, 2)


@pytest.fixture
def host(tmp_path):
    with (
        closing(SerialLink(str(tmp_path / "pilot"), 921600)) as serial,
        closing(ZmqLink("tcp://127.0.0.1:*")) as network,
    ):
        yield Host(serial, network)


def make_rig(host, faults=None, pilot=(), chain=(), shots=1, **conditions):
    devices = [
        replace(RigDevice(1, host.links[0].port, 1, 8000, pilot_channel=1), **dict(pilot)),
        replace(RigDevice(2, host.links[1].address, 3, 10_000), **dict(chain)),
    ]
    shot = replace(crosshole_shot(670, 670, 3), faults=faults or Faults())
    return Rig(
        RigSettings(devices, [shot] * shots, **{"speed": 0, "sweep_s": 2, "pause_s": 0.3, **conditions})
    )


def shoot(host, rig):
    made, truths = [], []
    with running(rig, on_frame=made.append, on_sweep=truths.append) as future:
        host.until(future.done)
    return made, truths


def missing(host, made):
    """The frames that did not arrive; those that did must be unchanged."""
    arrived = [(frame, host.frames[frame.device_id, frame.run].get(frame.sequence)) for frame in made]
    assert all(
        replace(copy, oldest_sequence=frame.oldest_sequence) == frame for frame, copy in arrived if copy
    )
    return [frame for frame, copy in arrived if copy is None]


def test_devices_with_their_own_clocks_record_the_true_times(host):
    pilot = {"drift_ppm": -100, "offset_s": 3e-5, "sample_format": SampleFormat.FLOAT32}
    chain = {"drift_ppm": 100, "first_sequence": 2**32 - 9, "first_sample": 2**32 - 999}
    made, truths = shoot(host, make_rig(host, None, pilot, chain, shots=2, noise=0, pause_s=2))
    assert not missing(host, made)
    assert [truth.index for truth in truths] == [0, 1]
    for device_id, rate, delay in ((1, 8000 * 0.9999, 0), (2, 10_000 * 1.0001, truths[1].first_break_s[0])):
        first, samples = host.samples(device_id)
        onset = ((truths[1].impact_times_ns[0] - first.time_ns) / 1e9 + delay) * rate
        start = int(onset) - 1000
        assert -1 / 64 < start + np.flatnonzero(samples[0, start:])[0] - onset < 1.1
        last = [frame for frame in made if frame.device_id == device_id][-1]
        counted = (last.first_sample - first.first_sample) % 2**32
        assert counted / ((last.time_ns - first.time_ns) / 1e9) == pytest.approx(rate, rel=1e-8)


def test_a_free_clock_cannot_see_its_drift_and_a_pilot_may_ride_on_the_chain(host):
    pilot = {"clock": ClockSource.FREE, "drift_ppm": 100, "offset_s": 5000}
    chain = {
        "channels": 4,
        "pilot_channel": 3,
        "timestamp_jitter_s": 1e-5,
        "sample_format": SampleFormat.INT16,
    }
    made, _ = shoot(host, make_rig(host, Faults(dead=(3,)), pilot, chain))
    free, jittery = ([frame.time_ns for frame in made if frame.device_id == number] for number in BOTH)
    assert 5000e9 <= free[0] < 5100e9
    assert np.diff(free) == pytest.approx(5e7, abs=1)
    assert np.std(np.diff(jittery)) == pytest.approx(1.41e4, rel=0.5)
    peaks = np.abs(host.samples(2)[1]).max(axis=1) / 32767
    assert peaks[3] < 0.001 < peaks[0] < 0.2 < peaks[2]


def test_a_bad_line_loses_nothing(host):
    faults = Faults(
        line_noise=BOTH, dropped_frames=BOTH, split_frames=BOTH, repeated_frames=BOTH, late_frames=BOTH
    )
    made, _ = shoot(host, make_rig(host, faults))
    assert not missing(host, made)
    assert all(link.bad_frames for link in host.links)


def test_frames_lost_for_good_leave_one_gap(host):
    made, (truth,) = shoot(host, make_rig(host, Faults(lost_frames=(2,))))
    lost = missing(host, made)
    assert [(frame.device_id, frame.sequence - lost[0].sequence) for frame in lost] == [
        (2, n) for n in range(10)
    ]
    assert truth.impact_times_ns[0] < lost[0].time_ns < truth.impact_times_ns[-1]


def test_a_reboot_begins_a_new_run_in_mid_sweep(host):
    made, (truth,) = shoot(host, make_rig(host, Faults(reboot=(2,))))
    _, second = (frame for frame in made if frame.device_id == 2 and frame.sequence == 0)
    assert truth.impact_times_ns[0] < second.time_ns < truth.impact_times_ns[-1]
    assert len({frame.run for frame in made if frame.device_id == 1}) == 1


def test_an_unplugged_port_loses_nothing(host):
    made = []
    with running(make_rig(host, Faults(unplug=BOTH, outage_s=0.3)), on_frame=made.append) as future:
        host.until(lambda: "disconnected" in host.links[0].problem)
        host.until(future.done)
    assert not missing(host, made)


def test_above_real_speed_it_waits_rather_than_overflow(host):
    host.acknowledges = False
    made, acks = [], []
    with running(make_rig(host, chain={"buffer_s": 0.5}), on_frame=made.append, on_ack=acks.append) as future:
        host.until(lambda: len(host.arrivals[2]) >= 9)
        time.sleep(0.1)
        assert (sum(frame.device_id == 2 for frame in made), acks) == (9, [])
        host.acknowledges = True
        host.until(future.done)
    assert not missing(host, made)
    assert max(ack.next_sequence for ack in acks if ack.device_id == 2) == len(set(host.arrivals[2]))


def test_at_real_speed_it_overflows_rather_than_wait(host):
    host.acknowledges = False
    with running(make_rig(host, chain={"buffer_s": 0.2}, speed=1)):
        host.until(lambda: 2 in host.announced and host.announced[2].oldest_sequence > 0)
    assert host.announced[2].next_sequence - host.announced[2].oldest_sequence == 4


def test_no_sweep_begins_while_a_device_is_stopped(host):
    host.starts = False
    truths = []
    with running(make_rig(host, sweep_s=0.05, pause_s=0.01, listen_s=0.01), on_sweep=truths.append) as future:
        host.until(lambda: len(host.announced) == 2)
        host.links[1].send(Start(2, host.announced[2].run))
        host.until(lambda: len(host.arrivals[2]) > 5)
        assert (truths, host.arrivals[1]) == ([], [])
        host.starts = True
        host.until(future.done)
    assert len(truths) == 1


def test_a_lingering_rig_streams_on_until_stopped(host):
    truths = []
    with running(make_rig(host, pause_s=0.05), on_sweep=truths.append, linger=True) as future:
        host.until(lambda: truths)
        end_ns = truths[0].impact_times_ns[-1] + 600_000_000
        host.until(
            lambda: any(frame.time_ns > end_ns for frame in host.frames[2, host.announced[2].run].values())
        )
        assert not future.done()
    assert not Path(host.links[0].port).is_symlink()


def test_the_rig_replaces_no_file_but_its_own_stale_link(host):
    path = Path(host.links[0].port)
    path.write_text("notes")
    with pytest.raises(SistqcError, match="Choose another path"):
        make_rig(host).run()
    assert path.read_text() == "notes"
    path.unlink()
    path.symlink_to("/proc/0/fd/9")
    assert len(shoot(host, make_rig(host))[1]) == 1
