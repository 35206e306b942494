"""Fill the kernel cache, a model per process, so that parallel tests do not each compile them."""

from concurrent.futures import ProcessPoolExecutor

import ecostab
from ecostab.compute.resources import allowed_cores
from ecostab.models import BUILT_IN


def compile_model(name):
    metrics = [metric.name for metric in ecostab.get_model(name).metrics]
    ecostab.run(name, replicates=1, metrics=metrics, workers=1)


if __name__ == "__main__":
    with ProcessPoolExecutor(min(allowed_cores(), len(BUILT_IN))) as pool:
        list(pool.map(compile_model, BUILT_IN))
