from tests.support import shared_case


def test_an_exceedance_is_not_put_on_a_cancelled_flight(cli, tmp_path):
    (tmp_path / "aeronoise.toml").write_text(shared_case("files/aeronoise.toml").read_text("utf-8"), "utf-8")
    assert cli("import", "movements", shared_case("files/04-cancelled.csv")).code == 0
    assert cli("import", "events", shared_case("files/04-cancelled-event.csv")).code == 0
    (loud,) = (row for row in cli("exceedances", "--format", "json").json if row["kind"] == "lamax")
    assert loud["value"] == 88 and loud["flight"] in ("DP5", None)
