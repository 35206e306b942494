"""A model with every kind of metric and nothing to compile, which tests can hold in mid-run."""

import os
import time
from pathlib import Path

import numpy as np

from ecostab import Bins, Community, Measurements, Metric, Model, Parameter, ReplicateError

MODEL = Model(
    name="toy",
    question="Does the machinery work?",
    equations="x = centre + U[0, 1]",
    citation="Nobody 2000",
    parameters=(
        Parameter("centre", "c", 0.0, "Added to each draw", -100, 100),
        Parameter("failing", "f", 0.0, "Share of replicates that fail", 0, 1),
        Parameter("hold_from", "", 10**9, "Replicates from here on wait for the gate", 0, 10**9),
        Parameter("cost", "", 1e-3, "The seconds that a replicate claims to take", 0, 1000),
        Parameter("broken", "", False, "Raise an error, as a faulty kernel would"),
    ),
    metrics=(
        Metric("p_high", "share", "High", "Share above a half"),
        Metric("mean", "mean", "Mean", "Mean draw"),
        Metric("median", "median", "Median", "Median draw"),
        Metric("ratio", "ratio", "Ratio", "Sum of squares over the sum"),
        Metric("expected", "theory", "Theory", "The true mean", predicts="mean"),
        Metric("halves", "histogram", "Halves", "Draws", bins=lambda _: (Bins("u", 0, 1, 2),)),
    ),
    kernels=__name__,
    seconds=lambda point, metrics: point["cost"],
    memory=lambda point: 1e6,
)


def draws(seed, start, stop):
    return np.random.Generator(np.random.PCG64(seed).advance(start)).random(stop - start)


def measure(request):
    point = request.point
    while request.stop > point["hold_from"] and Path(os.environ["TOY_GATE"]).exists():
        request.pulse(None)
        time.sleep(0.02)
    if point["broken"]:
        raise ZeroDivisionError("the toy is broken")
    u = draws(request.seed, request.start, request.stop)
    x, ones = point["centre"] + u, np.ones(request.count)
    values = {
        "p_high": x > 0.5,
        "mean": x,
        "median": x,
        "ratio": np.column_stack([x * x, x]),
        "expected": ones * (point["centre"] + 0.5),
        "halves": np.array([[u < 0.5, u >= 0.5], [ones, ones]]).transpose(2, 0, 1),
    }
    return Measurements(values, {"bad luck": u < point["failing"]})


def community(point, seed, replicate, pulse=None):
    (u,) = draws(seed, replicate, replicate + 1)
    if u < point["failing"]:
        raise ReplicateError("bad luck")
    jacobian = np.array([[point["centre"] + u - 0.5]])
    return Community(jacobian, "the Jacobian", "continuous", None, jacobian, None)
