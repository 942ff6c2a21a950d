from aeronoise.results.queries import Results
from noisecore.settings import load_settings
from tests.support import records, write_config


def test_the_table_needs_no_configuration(cli):
    rows = {row["designator"]: row for row in cli("fleet", "--format", "json").json}
    assert (rows["IL14"]["basis"], rows["IL14"]["runup_basis"]) == ("standard", "estimate")
    assert rows["B738"]["basis"] == "estimate" and rows["MI8"]["helicopter"] and rows["T144"]["supersonic"]


def test_names_are_looked_up_with_the_configurations_entries(cli, tmp_path):
    write_config(tmp_path, '[[fleet]]\ntype = "Ту-154"\ngroup = "I"')
    outcome = cli("fleet", "TU154", "XX1", "--format", "json")
    assert [(row["group"], row["basis"], row["runup_basis"]) for row in outcome.json] == [
        ("I", "configured", "standard"),
        ("III", "assumed", "assumed"),
    ]
    assert "[[fleet]]" in outcome.err


def test_unknown_types_of_the_archive_are_counted(cli, tmp_path):
    results = Results(load_settings(write_config(tmp_path)))
    assert cli("fleet", "--unknown", "--format", "json").json == []
    rows = [
        {"time": f"2024-05-01 {hour}:00", "flight": f"F{hour}", "operation": "arrival", "aircraft_type": kind}
        for hour, kind in ((10, "XX1"), (11, "XX1"), (12, "A320"), (13, "XX2"))
    ]
    results.archive.append("movements", records("movements", rows), "test")
    results.archive.append("events", records("events", [{**rows[0], "point": "P1", "lamax": 80}]), "test")
    listed = cli("fleet", "--unknown", "--format", "json").json
    assert [list(row.values()) for row in listed] == [
        ["XX1", "jet", "III", "II", 1, 2],
        ["XX2", "jet", "III", "II", 0, 1],
    ]


def test_dates_without_unknown_are_a_wrong_call(cli):
    assert cli("fleet", "--from", "2024-05-01").code == 2
