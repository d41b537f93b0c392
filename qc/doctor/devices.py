"""Checks of what a device answers, and of the line that carries it."""

from statistics import mean

from acquisition.site import Device
from firmware_bridge.frames import DATA_OVERHEAD_BYTES, counter_difference
from qc.doctor.check import Check, refused
from qc.doctor.listening import Probe

BITS_PER_BYTE = 10
RESEND_ROOM = 1.25
# Until the device tells: the narrowest samples, in frames of 50 ms.
ASSUMED_WIDTH, ASSUMED_FRAMES_PER_S = 2, 20.0


def check_answer(probe: Probe) -> Check:
    device, announce, name = probe.device, probe.announce, f"{probe.device.name}: device"
    if probe.link.problem:
        return refused(name, probe.link.problem)
    if announce is None:
        if probe.stranger is not None:
            finding = f"Device {probe.stranger} answers, not {device.id}."
            return Check(name, "failed", finding, "Check the cable, or correct `id`.")
        setting = "`baud`" if device.serial else "the address and keys that it was given"
        return Check(name, "failed", "Nothing heard.", f"Check its power, its cable and {setting}.")
    if announce.channels != device.channels:
        finding = f"It has {announce.channels} channels, not {device.channels}."
        return Check(name, "failed", finding, "Correct `channels`.")
    if not probe.has_right_rate:
        finding = f"It samples at {announce.rate_hz:g} Hz, not {device.rate_hz:g}."
        if probe.is_idle:
            return Check(name, "failed", finding, "Set `rate_hz` to a rate that it can take.")
        return Check(name, "warning", finding, "Run `sistqc serve`, which saves its data and sets the rate.")
    if not probe.frames:
        return Check(name, "failed", "It answers, but no samples arrive.", "Check its cable and firmware.")
    if not probe.is_as_found:
        return Check(name, "failed", "It did not confirm that it stopped.", "Check its cable and firmware.")
    if probe.own_run is None:
        held = counter_difference(announce.next_sequence, announce.oldest_sequence)
        finding = f"It holds {held:,} frames that no daemon has taken, and was only listened to."
        return Check(
            name, "warning", finding, "Run `sistqc serve` soon, to save them.", {"held_frames": held}
        )
    form = f"{announce.channels} × {announce.rate_hz:g} Hz, {announce.sample_format.name}"
    return Check(name, "ok", f"Device {device.id} ({announce.name!r}) sends {form}.")


def check_baud(device: Device, probe: Probe | None) -> Check:
    """A line needs 10 (channels × rate × width + overhead × frames a second) baud."""
    announce = probe.announce if probe else None
    width = announce.sample_format.width if announce else ASSUMED_WIDTH
    frames_per_s = ASSUMED_FRAMES_PER_S
    if probe and probe.frames:
        frames_per_s = device.rate_hz / mean(frame.samples.shape[1] for frame in probe.frames.values())
    needed = BITS_PER_BYTE * (device.channels * device.rate_hz * width + DATA_OVERHEAD_BYTES * frames_per_s)
    finding = f"{8 * width}-bit samples{'' if announce else ' (assumed)'} take "
    finding += f"{needed / device.baud:.0%} of {device.baud:,} baud."
    name, values = f"{device.name}: baud rate", {"needed_baud": needed}
    if needed * RESEND_ROOM <= device.baud:
        return Check(name, "ok", finding, values=values)
    remedy = f"To leave room for resending, use {needed * RESEND_ROOM:,.0f} baud or more, or lower `rate_hz`."
    return Check(name, "failed" if needed >= device.baud else "warning", finding, remedy, values)


def check_line(probe: Probe) -> Check:
    name, bad = f"{probe.device.name}: line", probe.link.bad_frames
    missing = 0
    # Among another run's frames, old ones are resent between the new, and holes mean nothing.
    if probe.own_run is not None:
        places = [counter_difference(sequence, next(iter(probe.frames))) for sequence in probe.frames]
        missing = max(places) - min(places) + 1 - len(places)
    finding = f"{len(probe.frames):,} frames heard, {bad} damaged, {missing} missing."
    values = {"frames": len(probe.frames), "bad_frames": bad, "missing_frames": missing}
    if bad or missing:
        return Check(name, "warning", finding, "Check the cable, its plugs and its shield.", values)
    return Check(name, "ok", finding, values=values)
