"""Runs jobs on a Dask cluster. Each travels with its files, so no folder need be shared."""

from __future__ import annotations

import copy
import tempfile
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path

from vqo._bench.cases import Case
from vqo._bench.fingerprint import (
    BUILDING_CODE,
    MEASURING_CODE,
    code_digest,
    digest,
    file_digest,
    versions,
    with_includes,
)
from vqo._bench.supervisor import Job, Reply, Supervisor
from vqo._errors import InputError
from vqo._files import bundled

_CONNECT_SECONDS = 15
_WORKER_SECONDS = 60
_per_thread = threading.local()


def run_on_cluster(jobs: Sequence[Job], address: str) -> Iterator[tuple[int, Reply]]:
    """Each job's index and reply, as they finish. Dask reruns the jobs of a lost worker."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("--scheduler needs the dask extra: pip install '.[dask]'") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"the scheduler at {address} has no workers") from None
        index_of = {
            client.submit(_run_here, job, _pack(job), _setup(job), pure=False): index
            for index, job in enumerate(jobs)
        }
        for future in as_completed(index_of, loop=client.loop):
            try:
                reply = future.result()
            except Exception as error:  # Dask gave the job up, or the scheduler is gone
                raise InputError(f"the cluster at {address} failed: {error!r}") from None
            if "mismatch" in reply:
                raise InputError(f"a worker differs from this machine in {reply['mismatch']}")
            yield index_of[future], reply


def _setup(job: Job) -> dict[str, str | None]:
    """What must be the same on both machines for the row to be the same."""
    operators = [file_digest(path) for path in _sources(bundled("operators"))]
    return versions(Case.from_json(job["case"])) | {
        "vqo's code": digest(code_digest(BUILDING_CODE), code_digest(MEASURING_CODE), operators)
    }


def _sources(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.suffix in (".py", ".oqimp"))


def _pack(job: Job) -> dict[str, bytes]:
    files = {
        f"folder{number}/{path.relative_to(folder).as_posix()}": path.read_bytes()
        for number, folder in enumerate(map(Path, job["folders"]))
        for path in _sources(folder)
    }
    if program := job["case"]["program"]:
        files |= {
            f"program/{path.name}": path.read_bytes() for path in with_includes(Path(program))
        }
    if circuit := job["case"]["path"]:
        files[f"path/{Path(circuit).name}"] = Path(circuit).read_bytes()
    return files


def _run_here(job: Job, files: dict[str, bytes], expected: dict[str, str | None]) -> Reply:
    found = _setup(job)
    if differing := [name for name in expected if found.get(name) != expected[name]]:
        return {"mismatch": ", ".join(differing)}
    if not hasattr(_per_thread, "supervisor"):
        _per_thread.supervisor = Supervisor()
    job = copy.deepcopy(job)
    with tempfile.TemporaryDirectory(prefix="vqo-") as name:
        root = Path(name)
        job["folders"] = [str(root / f"folder{number}") for number in range(len(job["folders"]))]
        for folder in job["folders"]:
            Path(folder).mkdir()
        for relative, content in files.items():
            (root / relative).parent.mkdir(parents=True, exist_ok=True)
            (root / relative).write_bytes(content)
        for field in ("program", "path"):
            if original := job["case"][field]:
                job["case"][field] = str(root / field / Path(original).name)
        reply: Reply = _per_thread.supervisor.run(job)
        return reply
