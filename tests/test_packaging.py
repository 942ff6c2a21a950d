import tomllib

from tests.support import ROOT


def test_the_collector_declares_what_the_whole_does():
    whole, collector = (
        tomllib.loads((ROOT / folder / "pyproject.toml").read_text())["project"]
        for folder in (".", "deploy/collector")
    )
    needs = {*collector["dependencies"], *collector["optional-dependencies"]["microphone"]}
    assert needs < set(whole["dependencies"])
    assert all(collector[key] == whole[key] for key in ("version", "requires-python", "scripts"))
