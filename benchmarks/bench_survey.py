"""A whole simulated Ketzin survey through the daemon, with faults and a browser, and then through the office.

It needs about 30 GB of scratch space and half an hour. SISTQC_SWEEP_S shortens the sweeps.
"""

import os
import subprocess
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from acquisition.store import list_records, open_survey
from benchmarks.common import Row
from benchmarks.live import daemon_and_rig, memory_mb
from firmware_bridge.rig import Faults, Rig
from tests.api.browser.chromium import Screen, chromium, find_browser
from tests.running import SISTQC, Server

SWEEPS = 770
SWEEP_S = float(os.environ.get("SISTQC_SWEEP_S", 30))
EVERY = 35
GARBLED = dict.fromkeys(
    ("line_noise", "dropped_frames", "split_frames", "repeated_frames", "late_frames"), (1, 2)
)
# Each fault with the reason that it must be given. None: resending mends it.
FAULTS = [
    (Faults(**GARBLED), None),
    (Faults(dead=(5,)), "dead"),
    (Faults(unplug=(1,)), None),
    (Faults(lost_frames=(2,)), "lost:chain"),
    (Faults(reversed=(9,)), "reversed"),
    (Faults(reboot=(2,)), "lost:chain"),
    (Faults(humming=(2,)), "hum"),
    (Faults(pilot_early_s=0.004), "mistrigger"),
    (Faults(sweep_fraction=0.5), "short_sweep"),
    (Faults(source_strength=0.35), "weak_source"),
    (Faults(clipped=(7,)), "clipped"),
]


def shoot(daemon: Server, rig: Rig) -> tuple[float, list[tuple[float, float]]]:
    """Returns the seconds taken, and the time and the memory at every tenth sweep."""
    start, marks, stop = time.monotonic(), [], threading.Event()

    def on_sweep(truth) -> None:
        if truth.index % 10 == 9:
            marks.append((time.monotonic(), memory_mb(daemon)))

    with chromium() if find_browser() else nullcontext() as browser, ThreadPoolExecutor(1) as pool:
        screen = browser and Screen(browser, daemon.url)
        page = screen and screen.open("live")
        shooting = pool.submit(rig.run, stop, on_sweep)
        try:
            while (
                not shooting.done()
                or (status := daemon.get("status"))["backlog"]
                or status["records"] < SWEEPS
            ):
                page.wait_for_timeout(1000) if page else time.sleep(1)
            shooting.result()
        finally:
            stop.set()
        if screen:
            screen.close()
    return time.monotonic() - start, marks


def office(what: str, *arguments: object) -> Row:
    start = time.monotonic()
    process = subprocess.Popen([SISTQC, *map(str, arguments)], stdout=subprocess.PIPE, text=True)
    said = process.stdout.read().splitlines()
    _, status, usage = os.wait4(process.pid, 0)
    used = f"{time.monotonic() - start:.0f} s, {usage.ru_maxrss / 1e3:.0f} MB"
    return Row(
        f"... {what}",
        used,
        accuracy="failed" if status else said[0].replace(f"{arguments[1].parent}/", "")[:90],
    )


def run() -> Iterator[Row]:
    with daemon_and_rig(SWEEPS, speed=0, sweep_s=SWEEP_S, pause_s=2) as (daemon, settings, path):
        planted = {index: FAULTS[index // EVERY % len(FAULTS)] for index in range(20, SWEEPS, EVERY)}
        shots = [
            replace(shot, faults=planted[i][0]) if i in planted else shot
            for i, shot in enumerate(settings.shots)
        ]
        seconds, marks = shoot(daemon, Rig(replace(settings, shots=shots)))
        daemon.stop()
        with open_survey(path) as survey:
            rows = list_records(survey)
        codes = [{reason["code"] for reason in row["reasons"]} for row in rows]
        named = sum(code in codes[i] if code else not codes[i] for i, (_, code) in planted.items())
        clean = [not found for i, found in enumerate(codes) if i not in planted]
        times, memory = np.array(marks).T
        quarter = len(marks) // 4
        yield Row(
            f"record {len(rows)} simulated sweeps of {SWEEP_S:g} s, with faults and a browser",
            f"{seconds:.0f} s, {path.stat().st_size / 1e9:.1f} GB, at most {memory.max():.0f} MB",
            f"first and last quarter: {times[quarter] - times[0]:.0f} and {times[-1] - times[-1 - quarter]:.0f} s",
            f"{SWEEPS * SWEEP_S / seconds:.0f} times real time",
            f"{named} of {len(planted)} faults judged rightly; {np.mean(clean):.1%} of the rest kept",
            "98 % kept; under 1 GB",
        )
        folder = path.parent
        yield office("verify it", "verify", path)
        yield office("replay it", "replay", path, folder / "again.db")
        yield office(
            "compare it with the replay", "compare", path, folder / "again.db", "--out", folder / "pairs.csv"
        )
        yield office("invert it", "tomo", path, "--out", folder / "tomogram.npz")
