"""A campaign under stress: killed at random, on a full disk, on a cluster, and for a long time.

    python benchmarks/campaigns.py [kills] [full_disk] [cluster] [memory]

``full_disk`` and ``cluster`` need root on Linux. They mount a small file system and make network namespaces, and
remove both afterwards. ``memory`` takes an hour, or the seconds in the variable CAMPAIGN_SECONDS.
"""

import json
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil
from harness import run_parts, table

from streamline.certificate import Certificate
from streamline.family import load_family
from streamline.verify import verify

MODEL = Path(__file__).resolve().parents[1] / "examples" / "spaces" / "constant_weight.py"
# With no known values every cell stays open, and most are bettered again and again.
KNOWN = "n,d,w,best\n" + "".join(
    f"{n},{d},{w},\n" for n in range(18, 27) for d in (6, 8) for w in range(5, 9)
)
SUBNET = "10.213.0"  # exists only inside the namespaces, which have no route out
# Left alone, Dask finds its own address by pointing a socket at a public one.
ON_ADDRESS = (
    "import distributed, sys; host = sys.argv.pop(1); distributed.utils._get_ip = lambda *_, **__: host\n"
)
CLIENT = ON_ADDRESS + "from streamline.__main__ import main; main()"
NODE = (
    ON_ADDRESS
    + """import asyncio
async def serve():
    local = {"host": host, "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    scheduler = sys.argv[1:]
    node = distributed.Worker(*scheduler, nthreads=1, **local) if scheduler else distributed.Scheduler(**local)
    async with node:
        print(node.address, flush=True)
        await node.finished()
asyncio.run(serve())
"""
)


@contextmanager
def workplace() -> Iterator[Path]:
    """A folder with the table and a copy of the model."""
    with tempfile.TemporaryDirectory() as name:
        Path(name, "known.csv").write_text(KNOWN)
        shutil.copy(MODEL, name)
        yield Path(name)


@contextmanager
def started(command: list[object], folder: Path | str) -> Iterator[subprocess.Popen[str]]:
    """A process in a group of its own, which ends with the block."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    words, environment = list(map(str, command)), os.environ | {"TMPDIR": str(folder)}
    with subprocess.Popen(words, cwd=folder, env=environment, process_group=0, **pipes) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def campaign(
    *more: object, program: tuple[object, ...] = (sys.executable, "-m", "streamline")
) -> list[object]:
    return [*program, "table", MODEL.name, "--known", "known.csv", "-o", "out", "--json", *more]


def stored(folder: Path) -> dict[tuple[int, ...], int]:
    """The value of each certificate, once it has been verified."""
    family, values = load_family(MODEL), {}
    for path in folder.glob("out/*.json"):
        certificate = Certificate.read(path)
        size = tuple(certificate.problem["size"])
        assert verify(certificate, model=family.stated(size)).valid, path
        values[size] = certificate.claim["objective"]
    return values


def lost(before: dict[tuple[int, ...], int], after: dict[tuple[int, ...], int]) -> int:
    return sum(after.get(size, 0) < value for size, value in before.items())


def reported(process: subprocess.Popen[str]) -> dict[tuple[int, ...], int]:
    cells = json.loads(process.communicate()[0])["cells"]
    return {tuple(cell["size"]): cell["ours"] for cell in cells if cell["ours"]}


def visits(folder: Path) -> int:
    """So far, by the ledger."""
    latest = {}
    with suppress(FileNotFoundError):
        for line in (folder / "out" / "table.ledger").read_text().splitlines()[1:]:
            with suppress(ValueError):
                record = json.loads(line)
                latest[record["cell"]] = record["visits"]
    return sum(latest.values())


def wait_for(condition: Callable[[], object], seconds: float = 300) -> bool:
    give_up = time.monotonic() + seconds
    while not condition() and time.monotonic() < give_up:
        time.sleep(0.1)
    return bool(condition())


def alive(processes: list[psutil.Process]) -> int:
    count = 0
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            count += process.status() != psutil.STATUS_ZOMBIE
    return count


def kills() -> None:
    """Only the campaign's own process is killed, so its workers have to notice."""
    rng = random.Random(0)

    def rows(folder: Path) -> Iterator[list[object]]:
        before: dict[tuple[int, ...], int] = {}
        for _ in range(10):
            with started(campaign("--jobs", 2), folder) as process:
                if before and rng.random() < 0.3:
                    moment = "while starting"
                else:
                    so_far, moment = visits(folder), "while searching"
                    wait_for(lambda so_far=so_far: visits(folder) > so_far)
                time.sleep(rng.uniform(0, 2))
                children = psutil.Process(process.pid).children(recursive=True)
                process.kill()
                wait_for(lambda children=children: not alive(children), 1)
                left = alive(children)
            after = stored(folder)
            yield [moment, len(after), lost(before, after), len(children), left]
            before = after
        with started(campaign("--jobs", 2, "--time-limit", 8), folder) as process:
            final = reported(process)
        yield ["not killed, by its JSON", len(final), lost(before, final), "", ""]

    with workplace() as folder:
        table(["Killed", "Cells stored", "Results lost", "Workers", "Left after 1 s"], rows(folder))


def full_disk() -> None:
    def rows(folder: Path) -> Iterator[list[object]]:
        before: dict[tuple[int, ...], int] = {}
        for room, seconds in ("8k", 60), ("100k", 60), ("160k", 60), ("8m", 8):
            subprocess.run(["mount", "-o", f"remount,size={room}", folder / "out"], check=True)
            with started(campaign("--jobs", 1, "--time-limit", seconds), folder) as process:
                summary = json.loads(process.communicate()[0])["summary"]
            after = stored(folder)
            yield [room, process.returncode, summary, len(after), lost(before, after)]
            before = after

    with workplace() as folder, ExitStack() as stack:
        (folder / "out").mkdir()
        subprocess.run(["mount", "-t", "tmpfs", "-o", "size=8k", "tmpfs", folder / "out"], check=True)
        stack.callback(subprocess.run, ["umount", folder / "out"])
        table(["Disk", "Exit code", "Message", "Cells stored", "Results lost"], rows(folder))


def network(stack: ExitStack) -> list[str]:
    """Three namespaces on one bridge, which lies in the first. The machine's own network is not touched."""

    def ip(words: str) -> None:
        subprocess.run(["ip", *words.split()], check=True)

    names = [f"streamline-{os.getpid()}-{number}" for number in range(3)]
    for name in names:
        ip(f"netns add {name}")
        stack.callback(ip, f"netns delete {name}")
        ip(f"-n {name} link set lo up")
    ip(f"-n {names[0]} link add wire type bridge")
    for number, name in enumerate(names):
        if number:
            ip(f"-n {names[0]} link add port{number} type veth peer name wire netns {name}")
            ip(f"-n {names[0]} link set port{number} master wire up")
        ip(f"-n {name} address add {SUBNET}.{number + 1}/24 dev wire")
        ip(f"-n {name} link set wire up")
    return names


def cluster() -> None:
    """An empty file system covers the campaign's folder and the model's own, as each worker sees them."""
    with workplace() as folder, ExitStack() as stack:
        inside = [["ip", "netns", "exec", name] for name in network(stack)]
        scheduler = stack.enter_context(
            started([*inside[0], sys.executable, "-c", NODE, f"{SUBNET}.1"], folder)
        )
        address, workers = scheduler.stdout.readline().strip(), []
        elsewhere = stack.enter_context(tempfile.TemporaryDirectory())
        hiding = 'mount -t tmpfs tmpfs "$1" && mount -t tmpfs tmpfs "$2" && shift 2 && exec "$@"'
        for number in 1, 2:
            hidden = ["unshare", "--mount", "sh", "-c", hiding, "sh", folder, MODEL.parent]
            node = [sys.executable, "-c", NODE, f"{SUBNET}.{number + 1}", address]
            workers.append(stack.enter_context(started([*inside[number], *hidden, *node], elsewhere)))
            assert workers[-1].stdout.readline().startswith(f"tcp://{SUBNET}.{number + 1}:")
        sees = [Path(f"/proc/{worker.pid}/root{folder}", MODEL.name).exists() for worker in workers]
        program = (*inside[0], sys.executable, "-c", CLIENT, f"{SUBNET}.1")
        process = stack.enter_context(started(campaign("--scheduler", address, program=program), folder))
        wait_for(lambda: visits(folder) >= 20 or process.poll() is not None)
        children = [psutil.Process(worker.pid).children(recursive=True) for worker in workers]
        before, with_two = stored(folder), visits(folder)
        workers[0].kill()
        wait_for(lambda: visits(folder) >= with_two + 20 or process.poll() is not None)
        process.send_signal(signal.SIGINT)
        after = reported(process)
        row = [sum(sees), sum(map(bool, children)), with_two, visits(folder) - with_two, lost(before, after)]
        header = ["Workers that see the model", "Workers used", "Visits with two", "After one is killed"]
        table([*header, "Results lost", "Exit code"], [[*row, process.returncode]])


def memory() -> None:
    """The sum of the proportional set sizes counts shared pages once."""
    seconds = float(os.environ.get("CAMPAIGN_SECONDS", 3600))

    def rows(process: psutil.Process, folder: Path) -> Iterator[list[object]]:
        for part in range(1, 7):
            end, own, together = time.monotonic() + seconds / 6, [], []
            while time.monotonic() < end:
                with suppress(psutil.NoSuchProcess):
                    family = [process, *process.children(recursive=True)]
                    together.append(sum(each.memory_full_info().pss for each in family) >> 20)
                    own.append(process.memory_info().rss >> 20)
                time.sleep(1)
            yield [
                part * seconds / 360,
                visits(folder),
                max(own),
                sorted(together)[len(together) // 2],
                max(together),
            ]

    with workplace() as folder, started(campaign("--jobs", 1), folder) as process:
        header = ["Minutes", "Visits", "Campaign's process, MB", "With its worker, median MB", "Peak MB"]
        table(header, rows(psutil.Process(process.pid), folder))


if __name__ == "__main__":
    run_parts(__doc__, kills, full_disk, cluster, memory)
