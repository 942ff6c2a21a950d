"""A reader who follows the guides gets what they show.

In a guide, an `sh` block is run, a `toml` block is added to the configuration, and each line of a `text`
block is among what the commands above it printed, with `…` for anything.
"""

import csv
import math
import re
import shlex
import shutil
from pathlib import Path

import pytest

from tests.support import ROOT

GUIDES = ("first-bulletin", "routine", "complaint")
BLOCK = re.compile(r"(?ms)^```(\w+)\n(.*?)^```")
COMPLAINT_NUMBER = re.compile(r"\b250911-\w{6}\b")
MOWER = ("2025-09-17", "12:40:10")


def guide(name, lang):
    suffix = ".md" if lang == "en" else f".{lang}.md"
    return (ROOT / "docs/guides" / f"{name}{suffix}").read_text(encoding="utf-8")


def with_decimal_points(text):
    return re.sub(r"(?<=\d),(?=\d)", ".", text)


def verdict_table(text):
    rows = re.findall(r"(?m)^\| (P\d) \|.*`(\w+)`.*`(\w+)`.*\| (\S+) \| (\S+) \| (\d+) \|$", text)
    return [(*row[:3], *(float(with_decimal_points(cell)) for cell in row[3:])) for row in rows]


class Reader:
    def __init__(self, cli, monkeypatch):
        self.cli, self.monkeypatch = cli, monkeypatch
        self.complaint = None

    def follow(self, text):
        """Gives all that the guide's commands printed."""
        printed = []
        for kind, block in BLOCK.findall(text):
            if kind == "sh":
                printed.append("".join(self.run(line) for line in block.splitlines()))
            elif kind == "toml":
                with Path("aeronoise.toml").open("a", encoding="utf-8") as file:
                    file.write(block)
            else:
                shown = re.sub(r"[^\S\n]+", " ", printed[-1])
                for line in self.own(block).splitlines():
                    pattern = ".*".join(re.escape(" ".join(part.split())) for part in line.split("…"))
                    assert re.search(pattern, shown), f"{line}\n{shown}"
        return "".join(printed)

    def own(self, text):
        return COMPLAINT_NUMBER.sub(self.complaint, text) if self.complaint else text

    def run(self, line):
        match shlex.split(self.own(line), comments=True):
            case ["export", setting]:
                self.monkeypatch.setenv(*setting.split("="))
            case ["cp", "-r", source, target]:
                shutil.copytree(ROOT / source, target)
            case ["cd", folder]:
                self.monkeypatch.chdir(folder)
            case ["aeronoise", *arguments]:
                outcome = self.cli(*arguments)
                assert outcome.code == 0, f"{line}\n{outcome.err}"
                if arguments[:2] == ["complaint", "add"]:
                    self.complaint = outcome.out.split()[0]
                return outcome.out + outcome.err
            case _:
                pytest.fail(f"this test cannot run: {line}")
        return ""


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_the_commands_run_in_order_and_give_the_quoted_figures(lang, cli, monkeypatch):
    monkeypatch.setenv("AERONOISE_LANG", "en")
    reader = Reader(cli, monkeypatch)
    columns = ("point", "period", "verdict", "laeq", "lamax", "violations")
    for name in GUIDES:
        text = guide(name, lang)
        printed = with_decimal_points(reader.follow(text))
        # Levels, and counts of records.
        prose = with_decimal_points(BLOCK.sub("", text))
        quoted = set(re.findall(r"(?<![\w.:=\"-])(\d\d\.\d|\d{3})(?= )", prose))
        assert quoted <= set(re.findall(r"\d+(?:\.\d+)?", printed)), name
        if table := verdict_table(text):
            rows = cli("verdicts", "--from", "2025-09-01", "--to", "2025-09-30", "--format", "json").json
            assert table == [pytest.approx(tuple(row[key] for key in columns), abs=0.051) for row in rows]
    assert cli("review", "--format", "json").json == []
    (complaint,) = cli("complaint", "list", "--format", "json").json
    assert (complaint["verdict"], complaint["erased"]) == ("limit_exceeded", True)


@pytest.mark.parametrize("lang", ["en", "ru"])
@pytest.mark.parametrize("name", GUIDES[:2])
def test_the_quoted_levels_follow_from_the_example_file_alone(name, lang):
    with (ROOT / "examples/en/events.csv").open(encoding="utf-8") as file:
        flyovers = [row for row in csv.DictReader(file) if (row["Date"], row["Time"]) != MOWER]
    table = verdict_table(guide(name, lang))
    assert len(table) == 4
    for point, period, _, laeq, lamax, _ in table:
        by_day = period == "day"
        heard = [row for row in flyovers if row["Point"] == point and ("07" <= row["Time"] < "23") == by_day]
        energy = sum(10 ** (float(row["SEL"]) / 10) for row in heard)
        assert laeq == round(10 * math.log10(energy / (30 * (16 if by_day else 8) * 3600)), 1)
        assert lamax == max(float(row["LAmax"]) for row in heard)
