"""A seed keeps its numbers: each replicate's values, as release 46ea59c gave them for seed 1.

A line of released_values.jsonl is one point. It has one number for each metric and replicate, and
null where the metric is undefined. Never record these again from later code.
"""

import json
from pathlib import Path

import numpy as np
import pytest

from ecostab.compute.chunks import measure
from ecostab.runs.chunk import Task
from ecostab.runs.spec import make_spec

LINES = Path(__file__).with_name("released_values.jsonl").read_text().splitlines()
RECORDS = [json.loads(line) for line in LINES]
ROUNDING = 1e-8


def one_number_each(values):
    """A replicate's value, or for a ratio or histogram the sum of its entries, the nth times √n."""
    entries = values.reshape(len(values), -1)
    return entries @ np.sqrt(np.arange(1, entries.shape[1] + 1))


@pytest.mark.parametrize("record", RECORDS, ids=lambda r: f"{r['model']} {r['parameters']}")
def test_a_seed_keeps_its_numbers(record):
    released = {name: np.array(values, float) for name, values in record["values"].items()}
    parameters = dict(pair.split("=") for pair in record["parameters"].split())
    spec = make_spec(record["model"], list(released), seed=1, parameters=parameters)
    replicates = len(released[spec.metrics[0]])

    measured = measure(spec, Task(0, 0, replicates)).values

    for name, expected in released.items():
        found = one_number_each(measured[name])
        np.testing.assert_allclose(found, expected, rtol=ROUNDING, atol=1e-12, err_msg=name)
