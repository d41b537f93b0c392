"""SIGKILL the daemon at random moments while the simulated rig shoots. SISTQC_KILLS sets how often."""

import math
import os
import random
import signal
import subprocess
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from acquisition.site import load_site
from acquisition.store import open_survey
from acquisition.store.verify import verify_survey
from benchmarks.common import Row
from tests.acquisition.recorder import field
from tests.running import SISTQC, serving, wait_for


def kill_once(config: Path, chance: random.Random, number: int) -> None:
    """Most kills strike while it records, some while it starts, and some once QC is at work too."""
    log = config.with_name("daemon.log")
    with log.open("w") as output:
        command = [SISTQC, "serve", "--config", str(config)]
        daemon = subprocess.Popen(command, stdout=output, stderr=output, start_new_session=True)
    try:
        awaited = "Ready" if number % 25 == 24 else "" if number % 5 == 3 else "http://"
        wait_for(lambda: awaited in log.read_text() or daemon.poll() is not None)
        time.sleep(chance.uniform(0, 1.2))
        assert daemon.poll() is None, log.read_text()
    finally:
        # Now and then its children are left to notice by themselves.
        with suppress(ProcessLookupError):
            (os.kill if number % 10 == 0 else os.killpg)(daemon.pid, signal.SIGKILL)
        daemon.wait()


def survive(folder: Path, kills: int, keep_quiet_s: float, seed: int = 0) -> int:
    """Returns the number of sweeps, and raises AssertionError if anything was lost."""
    config = field.write_site(folder, recording={"keep_quiet_s": keep_quiet_s}, simulation={"speed": 2})
    site, chance = load_site(config), random.Random(seed)
    with field.Shooting(site, 10 * kills + 20) as rig:
        for number in range(kills):
            kill_once(config, chance, number)
        del rig.shots[len(rig.truths) + 2 :]
        with serving("serve", "--config", config) as daemon:
            wait_for(lambda: not rig.is_alive())
            daemon.wait_for_results(len(rig.truths))
    with open_survey(site.survey) as survey:
        field.assert_each_sweep_is_one_whole_record(survey, rig)
        assert field.missing_samples(survey, rig) == 0 or math.isfinite(keep_quiet_s)
        assert survey.value("SELECT count(*) FROM gaps") == 0
        assert survey.value("SELECT count(*) FROM results WHERE failure IS NULL") == len(rig.truths)
        assert not verify_survey(survey).problems
    return len(rig.truths)


def run() -> Iterator[Row]:
    kills = math.ceil(int(os.environ.get("SISTQC_KILLS", 200)) / 2)
    with TemporaryDirectory() as first, TemporaryDirectory() as second, ThreadPoolExecutor() as pool:
        jobs = {
            "keeping the quiet": pool.submit(survive, Path(first), kills, math.inf, 1),
            "dropping the quiet": pool.submit(survive, Path(second), kills, 30.0, 2),
        }
        for name, job in jobs.items():
            outcome = f"{job.result()} sweeps, each one whole record with QC"
            yield Row(f"{kills} SIGKILLs, {name} (simulated)", outcome, target="nothing lost")
