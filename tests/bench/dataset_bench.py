"""sapwood-dataset on single plants: its rate, and the memory of it and its server as it goes."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness import BIN  # noqa: E402

COUNT = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
RECIPE = {
    "image": {"width": 512, "height": 512},
    "crop": {"species": ["tomato", "bean", "maize", "capsicum"], "age_days": [30, 90]},
    "scene": {"schedule": True},
    "camera": {"azimuth_deg": [-180, 180], "elevation_deg": [15, 60]},
    "classes": [{"name": kind, "of": kind} for kind in ("plant", "leaf", "flower", "fruit")],
    "outputs": ["masks", "depth"],
}


def watch(process, folder):
    """The most memory that the command and its server held in each fifth of the samples."""
    peaks = [[0, 0] for _ in range(5)]
    while process.poll() is None:
        done = len(list(folder.glob("samples/*.json")))
        try:
            family = [process, *process.children()]
            for which, member in enumerate(family[:2]):
                fifth = peaks[min(5 * done // COUNT, 4)]
                fifth[which] = max(fifth[which], member.memory_info().rss / 1e6)
        except psutil.NoSuchProcess:
            pass
        time.sleep(0.25)
    return peaks


def main():
    with tempfile.TemporaryDirectory() as scratch:
        recipe, folder = Path(scratch, "recipe.json"), Path(scratch, "set")
        recipe.write_text(json.dumps(RECIPE))
        start = time.monotonic()
        words = [BIN / "sapwood-dataset", recipe, "-o", folder, "--count", str(COUNT), "--quiet"]
        process = psutil.Popen(words, stdout=subprocess.DEVNULL)
        peaks = watch(process, folder)
        seconds = time.monotonic() - start
        assert process.returncode == 0 and len(list(folder.glob("images/*"))) == COUNT
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu = usage.ru_utime + usage.ru_stime
    print(f"{COUNT:,} samples of 512 by 512 in {seconds:.1f} s: {COUNT / seconds:.2f} a second")
    print(f"{cpu / COUNT:.3f} s of processor time a sample")
    for which, name in enumerate(("command", "server")):
        print(f"peak MB in each fifth, {name + ':':<9}", *(f"{peak[which]:5.0f}" for peak in peaks))


if __name__ == "__main__":
    main()
