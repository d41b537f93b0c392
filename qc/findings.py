"""Turning a record's measures into what the observer is told."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from acquisition.settings import Limits, Processing
from acquisition.store.survey import Row
from processing.arrays import Array, Booleans, Integers
from processing.gather import Gather
from processing.health import TraceHealth
from processing.stack_method import StackMethod
from qc.alerts import CLEAR_AFTER
from qc.history import Earlier, usual

Level = Literal["check", "reshoot"]

CHANNEL_WORDS = {
    "dead": "dead",
    "clipped": "clipped",
    "weak": "weak",
    "noisy": "noisy",
    "hum": "humming",
    "spiky": "spiky",
    "reversed": "reversed",
    "gap": "missing samples",
    "drifting": "drifting from its usual level",
}
SPOILING = ("dead", "clipped", "weak", "noisy")  # what the office cannot mend
FAINT = 2.0  # a trace's RMS over that of its noise
HOPELESS = 1.5  # times the NRMS limit
MANY_CHANNELS = 6  # more than this with one fault are named as a group


@dataclass(frozen=True)
class Finding:
    code: str
    level: Level
    text: str
    channel: int | None = None

    @property
    def key(self) -> str:
        """Stays the same for as long as the fault lasts."""
        return self.code if self.channel is None else f"{self.code}:{self.channel}"


def channel_findings(channels: Integers, flags: dict[str, Booleans], limits: Limits) -> Iterator[Finding]:
    for code, words in CHANNEL_WORDS.items():
        faulty = channels[flags[code]].tolist()
        if len(faulty) > MANY_CHANNELS:
            yield Finding(code, "check", f"{len(faulty)} of {len(channels)} channels {words}")
        else:
            yield from (Finding(code, "check", f"channel {channel} {words}", channel) for channel in faulty)
    spoiled = int(np.any([flags[code] for code in SPOILING], axis=0).sum())
    if 100 * spoiled > limits.bad_channels_percent * len(channels):
        yield Finding("bad_channels", "reshoot", f"{spoiled} of {len(channels)} channels unusable")


def signal_findings(gather: Gather, picks_s: Array, health: TraceHealth, limits: Limits) -> Iterator[Finding]:
    live = ~health.flags["dead"]
    picked = np.isfinite(picks_s[live])
    missing = int((~picked).sum())
    if 100 * missing > limits.unpicked_percent * len(picked):
        level: Level = "reshoot" if missing == len(picked) else "check"
        yield Finding("unpicked", level, f"no first break on {missing} of {len(picked)} live channels")
    # A faint head wave ahead of strong arrivals is the rock's doing: the whole trace must be faint too.
    known = _clearest_components(gather, health.snr_db) & live & np.isfinite(health.snr_db + health.noise_rms)
    is_faint = known.any() and np.mean(health.rms[known] < FAINT * health.noise_rms[known]) > 0.5
    if is_faint and (median_db := np.median(health.snr_db[known])) < limits.snr_db:
        yield Finding("low_snr", "check", f"first breaks only {median_db:.0f} dB above the noise")


def _clearest_components(gather: Gather, snr_db: Array) -> Booleans:
    """One trace for each geophone: a wave that runs along one axis leaves the others with noise alone."""
    if not np.isin(gather.components, ("x", "y")).any():
        return np.ones(len(gather), bool)
    same_place = (gather.receivers[:, None] == gather.receivers).all(axis=2)
    return np.asarray(~(same_place & (snr_db > snr_db[:, None])).any(axis=1))


def sweep_findings(details: Row, earlier: list[Earlier], settings: Processing) -> Iterator[Finding]:
    if not (sweep := details.get("sweep")):
        return
    limits = settings.limits
    impacts, duration_s = sweep["impacts"], sweep["duration_s"]
    # A gap on the pilot hides impacts that were struck.
    missed = [
        t for t in sweep["missed_s"] if not any(g["start_s"] <= t <= g["end_s"] for g in details["gaps"])
    ]
    usual_s, usual_force = usual(earlier, "duration_s"), usual(earlier, "force")
    if impacts < limits.impacts:
        yield Finding("short_sweep", "reshoot", f"only {impacts} impacts")
    elif usual_s and 100 * duration_s < limits.duration_percent * usual_s and not details["gaps"]:
        yield Finding(
            "short_sweep", "reshoot", f"sweep cut short: {duration_s:.1f} s instead of {usual_s:.1f} s"
        )
    for code, count in (("missed", len(missed)), ("extra", len(sweep["extra_s"]))):
        if 100 * count > limits.stray_impacts_percent * impacts:
            yield Finding(f"{code}_impacts", "check", f"{count} {code} impacts among {impacts}")
    if 100 * (sweep["scatter_s"] or 0) * impacts > limits.scatter_percent * duration_s > 0:
        yield Finding(
            "timing_scatter", "check", f"source timing scatters by {1e3 * sweep['scatter_s']:.1f} ms"
        )
    if usual_force and 100 * sweep["force"] < limits.force_percent * usual_force:
        yield Finding(
            "weak_source", "reshoot", f"source weak: {sweep['force'] / usual_force:.0%} of its usual force"
        )
    if (lobe_db := sweep["side_lobe_db"]) is not None:
        if lobe_db > limits.side_lobe_db / 2:
            yield Finding(
                "side_lobes", "reshoot", f"impact rate hardly swept: false arrivals at {lobe_db:.0f} dB"
            )
        elif lobe_db > limits.side_lobe_db and settings.stack != StackMethod.robust:
            text = (
                f"false arrivals at {lobe_db:.0f} dB: sweep a wider range of rates, or use the robust stack"
            )
            yield Finding("side_lobes", "check", text)
    if sweep["pilot_clipped"]:
        yield Finding("pilot_clipped", "check", "pilot clipped")


def recording_findings(details: Row, limits: Limits) -> Iterator[Finding]:
    if "sweep" not in details:
        return
    lost: dict[str, float] = {}
    for gap in details["gaps"]:
        device = gap["device"] or "a device"
        lost[device] = lost.get(device, 0.0) + gap["end_s"] - gap["start_s"]
    for device, lost_s in lost.items():
        level: Level = (
            "reshoot" if 100 * lost_s > limits.lost_percent * details["sweep"]["duration_s"] else "check"
        )
        yield Finding(f"lost:{device}", level, f"{lost_s:.2g} s of samples lost from {device}")
    if not details["common_time"]:
        yield Finding(
            "no_common_time", "check", "pilot and chain have no common time, so arrival times are unsure"
        )
    for clock in details["clocks"]:
        if abs(clock["drift_ppm"]) > limits.drift_ppm:
            yield Finding(
                f"clock:{clock['device']}",
                "check",
                f"{clock['device']}'s clock is {clock['drift_ppm']:+.0f} ppm off",
            )
        elif clock["scatter_s"] > limits.timestamp_scatter_s:
            text = f"{clock['device']}'s timestamps scatter by {1e6 * clock['scatter_s']:.0f} µs"
            yield Finding(f"clock:{clock['device']}", "check", text)


def timing_findings(trigger_error_s: float, depths: Row, limits: Limits) -> Iterator[Finding]:
    """At most one finding: a wrong depth and a wrong trigger are rival readings of the same times."""
    for end in ("source", "chain"):
        if abs(error_m := depths.get(f"{end}_error_m", 0.0)) > limits.depth_error_m:
            way = "deeper" if error_m > 0 else "shallower"
            yield Finding(
                f"{end}_depth", "check", f"times fit a {end} {abs(error_m):.0f} m {way} than logged"
            )
            return
    if trigger_error_s:
        way = "late" if trigger_error_s > 0 else "early"
        yield Finding(
            "mistrigger",
            "reshoot",
            f"mistrigger: first breaks come {1e3 * abs(trigger_error_s):.3g} ms {way}",
        )
    elif jump_s := depths.get("jump_s"):
        text = f"times jump by {1e3 * jump_s:+.2g} ms from the last record: check the source depth and the trigger"
        yield Finding("source_depth", "check", text)


def repeat_findings(
    repeat: dict[str, Array], picks_s: Array, healthy: Booleans, limits: Limits
) -> Iterator[Finding]:
    """A delay is what CO2 makes, so only the waveform is judged, and delays that no reservoir could give."""
    if not (repeat["baseline_record"] > 0).any():
        yield Finding("unpaired", "check", "the baseline has no traces at this position")
        return
    used = healthy & np.isfinite(repeat["aligned_nrms_percent"])
    if not used.any():
        return
    nrms = np.median(repeat["aligned_nrms_percent"][used])
    noise = np.median(np.nan_to_num(repeat["noise_nrms_percent"][used]))
    if nrms > np.hypot(limits.nrms_percent, noise):
        text = f"unlike the baseline: NRMS {nrms:.0f} %, where noise alone gives {noise:.0f} %"
        yield Finding("unlike_baseline", "check", text)
    elif min(nrms, noise) > HOPELESS * limits.nrms_percent:
        yield Finding("unrepeatable", "check", f"too noisy to compare with the baseline: NRMS {nrms:.0f} %")
    if (repeat["polarity"][used] < 0).mean() > 0.75:
        yield Finding("polarity", "check", "polarity opposite to the baseline's")
    shift_s = np.median(repeat["shift_s"][used])
    if (100 * abs(shift_s) > limits.shift_percent * picks_s[used]).mean() > 0.5:
        yield Finding(
            "shifted", "check", f"{1e3 * shift_s:+.2g} ms from the baseline: check the depths and the trigger"
        )


def verdict_of(findings: list[Finding], record: int, earlier: list[Earlier]) -> Row:
    """The verdict, and its reasons with the worst first. A fault that goes on says since when."""
    lasting = {
        reason["key"]: reason["since"]
        for past in earlier[-CLEAR_AFTER:]
        for reason in past.details["reasons"]
    }
    reasons = []
    for finding in sorted(findings, key=lambda finding: finding.level != "reshoot"):
        since = lasting.get(finding.key, record)
        suffix = "" if since == record else f"{',' * (finding.channel is None)} since record {since}"
        reasons.append(vars(finding) | {"key": finding.key, "since": since, "text": finding.text + suffix})
    return {"verdict": reasons[0]["level"] if reasons else "keep", "reasons": reasons}
