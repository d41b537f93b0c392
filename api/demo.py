"""The demonstration: the simulated rig shooting the Ketzin crosshole layout into the real daemon."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from acquisition.site import Site
from acquisition.store import open_survey
from acquisition.store.records import count_records
from acquisition.store.results import count_waiting
from api.daemon.daemon import start_daemon, stop_on_signals
from api.simulation import rig_settings
from firmware_bridge.links import ZmqLink
from firmware_bridge.rig import Rig, RigSettings
from processing.errors import SistqcError


def demo_site(survey: Path, folder: Path, port: int) -> Site:
    return Site.model_validate(
        {
            "survey": survey.absolute(),
            "name": "Ketzin crosshole layout",
            "http": {"port": port},
            "devices": [
                {"name": "pilot", "id": 1, "sensors": "pilot", "serial": folder / "pilot", "rate_hz": 20_000},
                {"name": "chain", "id": 2, "sensors": "hydrophones", "zeromq": "tcp://127.0.0.1:*"}
                | {"channels": 12, "rate_hz": 20_000},
            ],
            "source_well": {"x": 0},
            "receiver_well": {"x": 100},
            "plan": {"chain_first_m": 464, "chain_last_m": 716, "chain_step_m": 12}
            | {"source_first_m": -12, "source_last_m": 22, "source_follows_chain": True},
            "simulation": {"speed": 4, "sweep_s": 8, "pause_s": 2},
        }
    )


def _shoot(settings: RigSettings) -> None:
    Rig(settings).run(linger=True)


def run_demo(site: Site, sweeps: int | None, leave: bool, on_ready: Callable[[str], None]) -> int:
    """Run until stopped or, with `leave`, until every sweep has its results. Returns the record count."""
    if site.survey.exists():
        with open_survey(site.survey) as survey:
            if not survey.get_meta("simulated"):
                raise SistqcError(f"{site.survey}: this survey is not simulated; give the demo a new file")
    stop = stop_on_signals()
    with start_daemon(site) as daemon:
        survey = daemon.recorder.survey
        survey.set_meta("simulated", True)
        settings, chain = rig_settings(site, sweeps), daemon.links["chain"]
        assert isinstance(chain, ZmqLink)
        pilot, hydrophones = settings.devices
        settings = replace(settings, devices=[pilot, replace(hydrophones, link=chain.address)])
        daemon.add_child("simulated rig", _shoot, settings)
        on_ready(daemon.url)
        wanted = count_records(survey) + len(settings.shots)

        def is_done() -> bool:
            current = daemon.recorder.survey
            return stop.is_set() or (
                leave and count_records(current) >= wanted and not count_waiting(current)
            )

        daemon.run(is_done)
        return count_records(daemon.recorder.survey)
