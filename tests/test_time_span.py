"""The packets that are saved for an incident show the same incident as the whole capture."""

from simulator.scenario import troubled


def test_each_saved_incident_is_found_again_and_nothing_is_invented(ws, report, simulate, tmp_path):
    outages = {"lan_outages": ((100, 130),), "sensor_outages": ((300, 323),)}
    path = simulate(troubled("two LANs", seconds=450, cat034="goes on", **outages)).path
    incidents = report.json(path)["incidents"][:2]
    assert [each["kind"] for each in incidents] == ["lan_down", "sensor_silent"]
    for incident in incidents:
        saved = tmp_path / f"{incident['kind']}.pcapng"
        ws.tshark(path, "-Y", incident["evidence_filter"], "-w", saved)
        assert report.json(saved)["incidents"] == [incident]
