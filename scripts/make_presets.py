"""Recompute presets in place: python scripts/make_presets.py [-w N] [NAME ...]

A preset's definition is the top of its own file, so a new one starts as a file with no results.
"""

import argparse
import fnmatch
import sys
from dataclasses import replace
from pathlib import Path

import ecostab
from ecostab.runs.file import run_text

MOST_BYTES = 1_000_000


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="a name or pattern (default: all)")
    parser.add_argument("-w", "--workers", type=int, help="default: all cores")
    arguments = parser.parse_args()
    try:
        presets = [ecostab.load(path) for path in chosen_paths(arguments.names)]
        for group in sharing_a_run(presets):
            compile_kernels(group[0])
            metrics = sorted({name for preset in group for name in preset.definition.metrics})
            results = ecostab.run(group[0], metrics=metrics, workers=arguments.workers)
            for preset in group:
                size = rewrite(preset, results)
                shared = "" if preset is group[0] else f"  (the run of {group[0].name})"
                line = f"{preset.name:<28}{results.seconds:8.1f} CPU s{size / 1000:6.0f} kB{shared}"
                print(line, *results.warnings(), sep="\n    ", flush=True)
    except ecostab.InputError as error:
        print(f"make_presets: {error}", file=sys.stderr)
        return 2
    return 0


def chosen_paths(patterns: list[str]) -> list[Path]:
    paths = {entry.name: entry.path for entry in ecostab.list_presets()}
    names: list[str] = []
    for pattern in patterns or ["*"]:
        if not (matches := fnmatch.filter(paths, pattern)):
            raise ecostab.InputError(f"no preset is named {pattern}")
        names += matches
    return [paths[name] for name in dict.fromkeys(names)]


def sharing_a_run(presets: list[ecostab.Run]) -> list[list[ecostab.Run]]:
    """The presets, in groups that differ only in their metrics, titles, notes and plots."""
    groups: list[list[ecostab.Run]] = []
    for preset in presets:
        ours = preset.definition
        for group in groups:
            theirs = group[0].definition
            if ours.swept == theirs.swept and ours.differences(theirs).keys() <= {"metrics"}:
                group.append(preset)
                break
        else:
            groups.append([preset])
    return groups


def compile_kernels(preset: ecostab.Run) -> None:
    """Compute one cheap replicate, so that the time in the file is not the compiler's."""
    spec = preset.definition
    ecostab.run(preset, spec.point(int(spec.costs.argmin())), replicates=1, workers=1)


def rewrite(preset: ecostab.Run, results: ecostab.Run) -> int:
    """Put the results in the preset's file, and return its size."""
    current = ecostab.load(preset.path)  # Its note or plots may have been edited meanwhile.
    if current.definition.differences(preset.definition):
        raise ecostab.InputError(f"{preset.name} was redefined while it was being computed")
    run = replace(results, title=current.title, note=current.note, views=current.views)
    run = replace(run, spec=preset.definition)  # Only its own metrics.
    size = len(run_text(run).encode())
    if size >= MOST_BYTES:
        raise ecostab.InputError(f"{preset.name} would take {size / 1e6:.2f} MB: keep it under 1")
    ecostab.save(run, preset.path, overwrite=True)
    return size


if __name__ == "__main__":
    sys.exit(main())
