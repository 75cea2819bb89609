"""The log, the probes and the metrics, and the files of deploy/ that rely on them."""

import json
import re
import subprocess
import urllib.error
from collections.abc import Callable
from pathlib import Path

import pytest
import yaml
from grpc import StatusCode

from harness import ROOT, Server, eventually, refusal

Start = Callable[..., Server]

MONITORING = ROOT / "deploy/monitoring"


def promtool(*words: str | Path, stdin: str = "") -> None:
    result = subprocess.run(["promtool", *words], input=stdin, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def test_the_dashboard_and_the_alerts_use_what_the_server_reports(
    start: Start, tmp_path: Path
) -> None:
    server = start()
    server.create(days=10, count=3)
    server.create(species="oak", days=100)
    assert server.metric('sapwood_step_simulated_seconds_total{model="phytomer"}') == 30 * 86400
    assert server.metric('sapwood_step_seconds_total{model="tree"}') > 0
    metrics = server.get("metrics")
    promtool("check", "metrics", stdin=metrics)
    promtool("check", "config", MONITORING / "prometheus.yml")
    promtool("test", "rules", Path(__file__).with_name("alerts_test.yml"))

    panels = json.loads((MONITORING / "dashboard.json").read_text())["panels"]
    queries = [target["expr"] for panel in panels for target in panel["targets"]]
    rules = [
        {"record": f"query_{i}", "expr": query.replace("$__rate_interval", "1m")}
        for i, query in enumerate(queries)
    ]
    (tmp_path / "queries.yml").write_text(yaml.dump({"groups": [{"name": "q", "rules": rules}]}))
    promtool("check", "rules", tmp_path / "queries.yml")

    def names(text: str) -> set[str]:
        return set(re.findall(r"\b(?:sapwood|process)_\w+", text))

    assert names(" ".join(queries) + (MONITORING / "alerts.yml").read_text()) <= names(metrics)
    families = set(re.findall(r"# TYPE (\w+)", metrics))
    assert families == names((ROOT / "docs/server.md").read_text())


def test_sigterm_turns_new_calls_away_and_lets_others_finish(start: Start) -> None:
    server = start("--drain-seconds", "60")
    field = server.create(species="tomato", days=60, count=4)
    expected = server.export(field, "PLY")
    # It is larger than the buffers between us, so it cannot end until we read it.
    export = server.stream("Export", session_id=field, options={"format": "EXPORT_FORMAT_PLY"})
    next(export)
    server.process.terminate()
    eventually(lambda: server.log("stopping"))
    with pytest.raises(urllib.error.HTTPError, match="503"):
        eventually(lambda: server.get("readyz") != "ok\n")
    assert server.get("livez") == "ok\n"
    refusal(StatusCode.UNAVAILABLE, server.create)
    assert b"".join(reply.chunk.data for reply in export) == expected
    assert server.process.wait() == 0
    assert [entry["session"] for entry in server.log("session_created")] == [field]
