"""Time ecostab, and print the tables of docs/performance.md. Leave the machine idle meanwhile."""

import argparse
import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

from benchmarks import explorer, kernels, processes, series, simulations
from ecostab.compute.resources import allowed_cores

PAGE = Path(__file__).parents[1] / "docs" / "performance.md"


def machine():
    """The hardware and the libraries."""
    from llvmlite import binding

    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    processor = f"{named[1] if named else platform.machine()} ({binding.get_host_cpu_name()})"
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "numba"))
    yield f"{processor}, {allowed_cores()} cores; Python {platform.python_version()}, {libraries}."
    if (load := os.getloadavg()[0]) > allowed_cores():
        yield f"The machine was busy (load {load:.0f}), so trust CPU times and not elapsed times."


USUAL = (
    machine,
    kernels.ratios,
    kernels.corners,
    simulations.simulations,
    simulations.accuracy,
    simulations.edits,
    kernels.workers,
    kernels.scaling,
    processes.memory,
    series.series,
)
SLOW = (
    processes.avx2,
    kernels.assembly,
    processes.starts,
    explorer.link,
    explorer.keys,
    processes.verdicts,
)
SECTIONS = {section.__name__: section for section in (*USUAL, *SLOW)}


def with_section(page, name, lines):
    """The page with these lines between the section's two marks."""
    before, opening, rest = page.partition(f"<!-- {name} -->")
    _, closing, after = rest.partition(f"<!-- /{name} -->")
    if not closing:
        raise SystemExit(f"{PAGE.name} has no marks for the section {name}")
    return "\n".join([before + opening, *lines, closing + after])


def main():
    listing = [
        f"  {name:<13}{section.__doc__}{' (only on request)' if section in SLOW else ''}"
        for name, section in SECTIONS.items()
    ]
    parser = argparse.ArgumentParser(
        "python -m benchmarks",
        description=__doc__,
        epilog="\n".join(["sections:", *listing]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("sections", nargs="*", metavar="SECTION")
    parser.add_argument("--all", action="store_true", help="run the slow sections too")
    parser.add_argument("--write", action="store_true", help="put the tables in the docs")
    arguments = parser.parse_args()
    for name in set(arguments.sections) - set(SECTIONS):
        parser.error(f"unknown section {name!r}; choose from {', '.join(SECTIONS)}")
    usual = [section.__name__ for section in USUAL]
    for name in SECTIONS if arguments.all else arguments.sections or usual:
        print(f"## {name}: {SECTIONS[name].__doc__}\n", flush=True)
        lines = []
        for line in SECTIONS[name]():
            print(line, flush=True)
            lines.append(line)
        print()
        if arguments.write:
            PAGE.write_text(with_section(PAGE.read_text(), name, lines))


if __name__ == "__main__":
    main()
