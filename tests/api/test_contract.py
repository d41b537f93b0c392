"""The server against its own description, and the routes that machines watch."""

import subprocess
import sys
from pathlib import Path

import pytest
from fastapi.testclient import TestClient
from prometheus_client.parser import text_string_to_metric_families

from api.http.app import create_app
from api.http.served import Served
from tests.running import serving, write_site
from tests.surveys import make_survey, plain_shot


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    folder = tmp_path_factory.mktemp("contract")
    make_survey(folder / "survey.db", [plain_shot(n) for n in (1, 2, 3)])
    with serving("serve", "--config", write_site(folder)) as server:
        yield server


def test_health_and_metrics(daemon):
    assert daemon.api.get(f"{daemon.url}healthz").json() == {"detail": "ok"}
    families = text_string_to_metric_families(daemon.api.get(f"{daemon.url}metrics").text)
    values = {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}
    assert (values["sistqc_records",], values["sistqc_verdicts", "keep"]) == (3, 3)
    assert (values["sistqc_recorder_up",], values["sistqc_device_running", "chain"]) == (1, 0)


def test_a_stuck_recorder_is_unhealthy(tmp_path):
    served = Served(make_survey(tmp_path / "s.db", [plain_shot(1)]), lambda: {"responding": False})
    assert TestClient(create_app(served)).get("http://127.0.0.1/healthz").status_code == 503


def test_schemathesis_finds_no_fault(daemon, tmp_path):
    result = subprocess.run(
        [
            *(Path(sys.executable).with_name("schemathesis"), "run", f"{daemon.url}api/v1/openapi.json"),
            *("--max-examples", "8", "--seed", "1", "--phases", "coverage,fuzzing"),
            # The event stream never ends, and a new survey would leave the other routes nothing to read.
            *("--exclude-path", "/api/v1/events", "--exclude-path", "/api/v1/surveys"),
        ],
        capture_output=True,
        text=True,
        cwd=tmp_path,
    )
    assert result.returncode == 0, result.stdout[-6000:]
