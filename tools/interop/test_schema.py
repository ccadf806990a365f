"""Checks the JSON Schema of a scenario with an independent validator."""

import json
import tomllib
from pathlib import Path

import pytest
from jsonschema.protocols import Validator
from jsonschema.validators import validator_for

from project import ROOT, SHIPPED, runner

SCHEMA = ROOT / "schemas" / "scenario.schema.json"

VALID = """
seed = 1
replications = 2
engines = ["lindley"]

[source.model]
kind = "clegg_dodson"
hurst = [0.7, 0.8]
mean = 0.1
slot = "1ms"
size = 464
packets = 1000

[link]
load = { from = 0.1, to = 0.9, count = 3 }

[queue.fifo]
discipline = "fifo"
buffer = ["inf", "20 packets"]

[analysis]
bins = ["10ms", 0.1]
measure = "bytes"
"""

# Each mistake replaces one piece of VALID.
MISTAKES = {
    "unknown top-level key": ("seed =", "sead ="),
    "wrong type": ("replications = 2", "replications = true"),
    "unknown engine": ('"lindley"', '"lindly"'),
    "unknown kind": ('"clegg_dodson"', '"clegg"'),
    "no kind": ('kind = "clegg_dodson"', ""),
    "key of another kind": ("mean = 0.1", "mean = 0.1\nerlangs = 3"),
    "swept value out of range": ("[0.7, 0.8]", "[0.7, 1.2]"),
    "unknown key in a range": ("count =", "cuont ="),
    "unknown link key": ("load =", "laod ="),
    "unknown discipline": ('discipline = "fifo"', 'discipline = "fofo"'),
    "unknown word": ('"bytes"', '"bits"'),
}


@pytest.fixture(scope="module")
def validator() -> Validator:
    schema = json.loads(SCHEMA.read_text(encoding="utf-8"))
    kind = validator_for(schema)
    kind.check_schema(schema)
    return kind(schema)


def verdicts(validator: Validator, text: str, folder: Path) -> tuple[list[str], int]:
    """Returns the schema's complaints about a scenario, and the exit status of `runner plan`."""
    scenario = folder / "study.toml"
    scenario.write_text(text, encoding="utf-8")
    return [error.message for error in validator.iter_errors(tomllib.loads(text))], runner("plan", scenario).returncode


@pytest.mark.parametrize("name", SHIPPED)
def test_shipped_scenario_names_the_schema_and_meets_it(validator: Validator, name: str) -> None:
    text = SHIPPED[name].read_text(encoding="utf-8")
    directive, path = text.splitlines()[0].split()
    assert (directive, (SHIPPED[name].parent / path).resolve()) == ("#:schema", SCHEMA)
    validator.validate(tomllib.loads(text))


def test_schema_and_runner_accept_a_valid_scenario(validator: Validator, tmp_path: Path) -> None:
    assert verdicts(validator, VALID, tmp_path) == ([], 0)


@pytest.mark.parametrize(("right", "wrong"), MISTAKES.values(), ids=MISTAKES)
def test_schema_and_runner_refuse_a_mistake(validator: Validator, tmp_path: Path, right: str, wrong: str) -> None:
    assert VALID.count(right) == 1
    complaints, status = verdicts(validator, VALID.replace(right, wrong), tmp_path)
    assert complaints
    assert status == 2
