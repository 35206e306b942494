"""Checkpoints. Each process appends its chunks to a file of its own, and readers merge them all.

A chunk is one line of JSON behind a checksum, so a line torn by a crash or a full disk is passed
over and its replicates are simply done again.
"""

import base64
import json
import os
import secrets
import time
import zlib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ecostab.runs.chunk import Chunk, Task
from ecostab.runs.estimates import combine
from ecostab.runs.sample import Sample
from ecostab.runs.spec import Spec


def journals(folder: Path) -> list[Path]:
    """A job's checkpoint files, oldest first."""
    return sorted(folder.glob("*.chunks"))


class JournalWriter:
    """One process's checkpoint file. Chunks reach the disk at each `flush`."""

    def __init__(self, folder: Path, spec: Spec) -> None:
        self.path = folder / f"{time.time_ns():020}-{secrets.token_hex(3)}.chunks"
        self._spec = spec
        self._waiting: list[Chunk] = []

    def add(self, chunk: Chunk) -> None:
        self._waiting.append(chunk)

    def flush(self) -> None:
        chunks, self._waiting = self._waiting, []
        if chunks:
            try:
                with self.path.open("ab") as stream:
                    stream.writelines(_encode(self._joined(group)) for group in _adjacent(chunks))
                    stream.flush()
                    os.fsync(stream.fileno())
            except OSError as error:
                raise OSError(error.errno, error.strerror, str(self.path)) from error

    def _joined(self, group: list[Chunk]) -> Chunk:
        if len(group) == 1:
            return group[0]
        tallies = {name: [chunk.tallies[name] for chunk in group] for name in self._spec.metrics}
        return Chunk(
            group[0].task._replace(stop=group[-1].task.stop),
            sum(chunk.seconds for chunk in group),
            dict(sum((Counter(chunk.failures) for chunk in group), Counter[str]())),
            {name: combine(self._spec.model.metric(name), each) for name, each in tallies.items()},
        )


class JournalReader:
    """A reader of all of a job's checkpoint files, which may still be growing."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._offsets: dict[Path, int] = {}

    def new_chunks(self) -> Iterator[Chunk]:
        """The whole chunks written since the last call."""
        for path in journals(self._folder):
            try:
                stream = path.open("rb")
            except FileNotFoundError:  # The history was cleared meanwhile.
                continue
            with stream:
                stream.seek(self._offsets.get(path, 0))
                for line in stream:
                    checksum, _, text = line.rstrip(b"\n").partition(b" ")
                    if line.endswith(b"\n") and checksum == _checksum(text):
                        self._offsets[path] = stream.tell()
                        yield _decode(json.loads(text))


def _adjacent(chunks: list[Chunk]) -> Iterator[list[Chunk]]:
    """Groups of chunks that follow one another, and can be stored as one."""
    group: list[Chunk] = []
    for chunk in sorted(chunks, key=lambda chunk: chunk.task):
        if group:
            last = group[-1]
            follows = (last.task.point, last.task.stop) == (chunk.task.point, chunk.task.start)
            if not follows or any(each.sample or each.values for each in (last, chunk)):
                yield group
                group = []
        group.append(chunk)
    yield group


def _checksum(text: bytes) -> bytes:
    return b"%08x" % zlib.crc32(text + b".")


def _encode(chunk: Chunk) -> bytes:
    def packed(arrays: dict[str, np.ndarray]) -> dict[str, Any]:
        return {
            name: [array.shape, base64.b64encode(array.astype("<f8").tobytes()).decode()]
            for name, array in arrays.items()
        }

    sample = chunk.sample.as_table() if chunk.sample else None
    tallies, values = packed(chunk.tallies), packed(chunk.values)
    record = [chunk.task, chunk.seconds, chunk.failures, tallies, values, sample]
    text = json.dumps(record, separators=(",", ":")).encode()
    return b"%b %b\n" % (_checksum(text), text)


def _decode(record: list[Any]) -> Chunk:
    def unpacked(arrays: dict[str, Any]) -> dict[str, np.ndarray]:
        return {
            name: np.frombuffer(base64.b64decode(text), "<f8").reshape(shape)
            for name, (shape, text) in arrays.items()
        }

    task, seconds, failures, tallies, values, sample = record
    return Chunk(
        Task(*task),
        seconds,
        failures,
        unpacked(tallies),
        unpacked(values),
        Sample.from_table(sample) if sample else None,
    )
