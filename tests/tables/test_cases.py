"""Made-up files in layouts that ecologists use, each with its right answer or a fair refusal."""

import argparse
import csv
import importlib
import json
import random
import shutil
import tomllib
from pathlib import Path

import pytest

from ecostab.base.errors import InputError

FOLDER = Path(__file__).parent / "cases"
CASES = tomllib.loads((FOLDER / "cases.toml").read_text())["case"]


def check(case, capsys):
    name, *words = case["command"]
    command, parser = importlib.import_module(f"ecostab.cli.{name}"), argparse.ArgumentParser()
    command.add_arguments(parser)
    try:
        command.main(parser.parse_args(words, argparse.Namespace(ascii=False)))
    except InputError as error:
        said = str(error).replace(words[0], "")
        assert "refusal" in case and all(word in said for word in case["refusal"]), said
        return
    printed = capsys.readouterr().out
    if "csv" in words:
        found = {row["group"]: row for row in csv.DictReader(printed.splitlines())}
    else:
        found = json.loads(printed)
    for path, wanted in case["expect"].items():
        value = found
        for key in path.split("."):
            value = value[int(key) if isinstance(value, list) else key]
        if isinstance(wanted, float):
            value, wanted = float(value), pytest.approx(wanted, rel=1e-4)
        assert value == wanted or value == str(wanted), path


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_case(case, capsys, monkeypatch):
    monkeypatch.chdir(FOLDER)
    check(case, capsys)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_case_saved_another_way(case, capsys, monkeypatch, tmp_path):
    """With another separator, quoting and encoding, a title, and any list's columns shuffled."""
    choose = random.Random(case["name"])
    for file in FOLDER.glob(case["name"][:2] + "*"):
        if file.suffix != ".csv":
            shutil.copy(file, tmp_path)
            continue
        rows = list(csv.reader(file.read_text().splitlines()))
        if rows[0][0] and file.name[:2] not in ("18", "19"):
            order = choose.sample(range(len(rows[0])), len(rows[0]))
            rows = [[row[column] for column in order] for row in rows]
        with (tmp_path / file.name).open("w", encoding=choose.choice(["utf-8-sig", "utf-16"])) as f:
            quoting = choose.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL])
            writer = csv.writer(f, delimiter=choose.choice(";\t|"), quoting=quoting)
            writer.writerows([["Table 1"], [], *rows])
    monkeypatch.chdir(tmp_path)
    check(case, capsys)
