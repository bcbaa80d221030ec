"""Whole processes side by side, in units of `python -c "import sympy"`.

    python benchmarks/speed.py [--only targets,scaling,watch,rivals] [--rivals PYTHON]

Commands take turns, and each figure is the best of the repeats, so that a busy machine slows all of them alike.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import workloads

SYMUNC = [sys.executable, "-m", "symunc"]
UNIT = [sys.executable, "-c", "import sympy"]
SIZES = {"sum": 1000, "chain": 200, "product": 300}
EXAMPLES = sorted((Path(__file__).parent.parent / "models").glob("*.py"))


@dataclass(frozen=True, order=True)
class Run:
    seconds: float
    megabytes: float
    status: int


def run(command: list[str], folder: Path, limit: float = 600) -> Run:
    start = time.perf_counter()
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    timer = threading.Timer(limit, process.kill)
    timer.start()
    _, status, usage = os.wait4(process.pid, 0)
    timer.cancel()
    process.returncode = os.waitstatus_to_exitcode(status)
    return Run(
        time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), process.returncode
    )


def best(commands: dict[str, list[str]], folder: Path, repeats: int) -> dict[str, Run]:
    rounds = [{name: run(command, folder) for name, command in commands.items()} for _ in range(repeats)]
    for name, found in rounds[0].items():
        if found.status not in (0, 1):
            sys.exit(f"{name} failed: {' '.join(commands[name])}")
    return {name: min(found[name] for found in rounds) for name in commands}


def model_file(folder: Path, name: str, size: int = 0) -> str:
    (folder / f"{name}{size}.py").write_text(workloads.for_symunc(name, size), encoding="utf-8")
    return f"{name}{size}.py"


def targets(folder: Path, options: argparse.Namespace) -> Iterator[str]:
    commands = {"import sympy": UNIT, "--help": [*SYMUNC, "--help"]}
    commands["build pendulum"] = [*SYMUNC, "build", model_file(folder, "pendulum")]
    for verb in ("check", "build"):
        commands |= {
            f"{verb} {name} of {size}": [*SYMUNC, verb, model_file(folder, name, size)] for name, size in SIZES.items()
        }
    commands[f"build all {len(EXAMPLES)} examples"] = [*SYMUNC, "build", *map(str, EXAMPLES)]
    found = best(commands, folder, options.repeats)
    yield from ("| Work | Seconds | Units |", "|---|---|---|")
    for name, result in found.items():
        yield f"| {name} | {result.seconds:.2f} | {result.seconds / found['import sympy'].seconds:.1f} |"


def scaling(folder: Path, options: argparse.Namespace) -> Iterator[str]:
    yield from ("| Work | Sizes | Seconds | Time ratio | Megabytes | Memory ratio |", "|---|---|---|---|---|---|")
    for verb in ("check", "build"):
        for name, size in SIZES.items():
            commands = {str(n): [*SYMUNC, verb, model_file(folder, name, n)] for n in (size, 10 * size)}
            small, large = best(commands, folder, 1 if verb == "build" else options.repeats).values()
            times = f"{small.seconds:.1f}, {large.seconds:.1f} | {large.seconds / small.seconds:.1f}"
            memory = f"{small.megabytes:.0f}, {large.megabytes:.0f} | {large.megabytes / small.megabytes:.1f}"
            yield f"| {verb} {name} | {size}, {10 * size} | {times} | {memory} |"


def watch(folder: Path, options: argparse.Namespace) -> Iterator[str]:
    """From saving the pendulum's file until its outputs are in place."""
    model = folder / model_file(folder, "pendulum")
    command = [*SYMUNC, "build", model.name, "--watch"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr is not None
        process.stderr.readline()
        delays = []
        for length in range(254, 264):
            time.sleep(0.4)
            start = time.perf_counter()
            model.write_text(workloads.PENDULUM.replace("253", str(length)), encoding="utf-8")
            process.stderr.readline()
            delays.append(time.perf_counter() - start)
        process.terminate()
    yield f"--watch: median {statistics.median(delays):.2f} s, longest {max(delays):.2f} s, of {len(delays)} saves"


def rivals(folder: Path, options: argparse.Namespace) -> Iterator[str]:
    yield from (f"| Seconds | symunc check | {' | '.join(workloads.RIVALS)} |", "|---" * 5 + "|")
    for name, size in [("pendulum", 0), ("sum", 30), *SIZES.items(), ("sum", 10_000)]:
        commands = [[*SYMUNC, "check", model_file(folder, name, size)]]
        commands += [[options.rivals, "-c", workloads.for_rival(tool, name, size)] for tool in workloads.RIVALS]
        cells = []
        for command in commands:
            found = run(command, folder, options.limit)
            if not found.status and found.seconds < 10:
                found = min(found, *(run(command, folder) for _ in range(2)))
            cells.append(
                f"over {options.limit:g}" if found.status < 0 else "fails" if found.status else f"{found.seconds:.2f}"
            )
        yield f"| {name}{f' of {size}' * bool(size)} | {' | '.join(cells)} |"


def main() -> None:
    parts = {part.__name__: part for part in (targets, scaling, watch, rivals)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--only", default=",".join(parts))
    parser.add_argument("--rivals", metavar="PYTHON", default=sys.executable, help="has suncal, GTC and MetroloPy")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--limit", type=float, default=30, help="seconds that a rival may take")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in options.only.split(","):
            for line in (*parts[name](Path(folder), options), ""):
                print(line, flush=True)


if __name__ == "__main__":
    main()
