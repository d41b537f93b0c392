from firmware_bridge.frames import Ack, Announce, Configure, Data, Resend, Start, Stop
from firmware_bridge.rig import RigDevice, RigSettings
from firmware_bridge.rig.digitizer import Digitizer
from firmware_bridge.rig.firmware import Firmware


def booted(**options):
    device = RigDevice(1, "", 1, 1000, pilot_channel=1, **options)
    return Firmware(device, Digitizer(RigSettings([device], []), device, 0))


def tell(firmware, command, *fields, now=0.0):
    return firmware.obey(command(1, firmware.run, *fields), 0.0, now)


def started(frames, **options):
    firmware = booted(**options)
    tell(firmware, Start)
    list(firmware.sample(0.05 * frames + 0.001))
    return firmware


def heard(firmware, now=0.0, kind=Data):
    return [frame for frame, _ in iter(lambda: firmware.speak(now), None) if isinstance(frame, kind)]


def sequences(firmware, now=0.0):
    return [frame.sequence for frame in heard(firmware, now)]


def test_it_announces_at_boot_on_a_change_and_as_a_heartbeat():
    firmware = booted()
    assert [len(heard(firmware, now, Announce)) for now in (0, 0.2, 0.25)] == [1, 0, 1]
    tell(firmware, Configure, 4000.0)
    assert [(frame.rate_hz, frame.running) for frame in heard(firmware, 0.26, Announce)] == [(4000, False)]


def test_start_makes_one_new_run_and_commands_for_another_are_ignored():
    firmware = booted()
    boot_run = firmware.run
    assert tell(firmware, Start)
    run = firmware.run
    assert not firmware.obey(Stop(1, boot_run), 0, 0)
    assert not tell(firmware, Start)
    assert not tell(firmware, Configure, 4000.0)
    assert (firmware.run, firmware.running, firmware.digitizer.rate_hz) == (run, True, 1000)
    assert run != boot_run


def test_a_stopped_device_resends_and_begins_no_run_until_acknowledged():
    firmware = started(3)
    tell(firmware, Stop)
    assert sequences(firmware) == sequences(firmware, 1.0) == [0, 1, 2]
    assert not tell(firmware, Start)
    tell(firmware, Ack, 3)
    assert tell(firmware, Start)


def test_counters_wrap():
    firmware = started(4, first_sequence=2**32 - 2, first_sample=2**32 - 60)
    counters = [(frame.sequence, frame.first_sample) for frame in heard(firmware)]
    assert counters == [(2**32 - 2, 2**32 - 60), (2**32 - 1, 2**32 - 10), (0, 40), (1, 90)]
    tell(firmware, Ack, 2**32 - 1)
    tell(firmware, Resend, 2**32 - 2, 3)
    assert sequences(firmware) == [2**32 - 1, 0]


def test_a_full_buffer_drops_the_oldest_and_says_so():
    frames = heard(started(30, buffer_s=0.5))
    assert [(frame.sequence, frame.oldest_sequence) for frame in frames] == [(n, 20) for n in range(20, 30)]


def test_an_acknowledgement_of_frames_never_made_frees_nothing():
    firmware = started(3)
    assert not tell(firmware, Ack, 4)
    assert sequences(firmware) == [0, 1, 2]


def test_resending_is_slow_to_a_silent_host_and_quick_to_one_that_answers():
    firmware = started(100)
    assert len(sequences(firmware)) == 100
    assert sequences(firmware, 0.9) == []
    assert sequences(firmware, 1.0) == sequences(firmware, 2.0) == list(range(8))
    tell(firmware, Ack, 8, now=2.1)
    assert sequences(firmware, 2.1) == list(range(8, 72))
    tell(firmware, Ack, 40, now=2.2)
    assert sequences(firmware, 2.2) == list(range(72, 100))
