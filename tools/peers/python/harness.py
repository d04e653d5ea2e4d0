"""What the Python drivers share: E2DM's masks, the timing loop and the report."""

import json
import platform
import resource
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np


def skew_plans(d, width):
    """Sigma and tau as {giant step: {baby step: mask}}, with `width` baby steps.

    Each mask is rotated back by its giant step.
    """
    i, j = np.divmod(np.arange(d * d), d)

    def plan(offsets, stride, selects):
        groups = {}
        for z in offsets:
            baby = z % width
            giant = stride * (z - baby)
            groups.setdefault(giant, {})[stride * baby] = np.roll(selects(z), giant).astype(np.float64)
        return groups

    return plan(range(1 - d, d), 1, lambda z: (i + j) % d - j == z), plan(range(d), d, lambda z: j == z)


def encode_plan(plan, encode):
    return {giant: {baby: encode(mask) for baby, mask in group.items()} for giant, group in plan.items()}


def baby_steps(plan):
    return {baby for group in plan.values() for baby in group}


def rotation_steps(d, row_shifts, *plans):
    """The rotations of the column shifts, the row shifts and the skews, each as its residue nearest to zero."""
    steps = set(range(1 - d, d)) | {d * k for k in row_shifts}
    for plan in plans:
        steps |= set(plan) | baby_steps(plan)
    return sorted({centred(step, d) for step in steps} - {0})


def centred(step, d):
    half = d * d // 2
    return (step + half - 1) % (d * d) - half + 1


def first_columns(d, count):
    return (np.arange(d * d) % d < count).astype(np.float64)


@contextmanager
def timed(times, name):
    start = time.perf_counter()
    yield
    times[name] = 1000 * (time.perf_counter() - start)


def main(make_peer):
    """Measures `make_peer(size)`. The arguments are SIZE WARM_UPS RUNS."""
    d, warm_ups, runs = map(int, sys.argv[1:])
    peer = make_peer(d)
    setup, times = {}, {}
    with timed(setup, "keygen"):
        peer.generate_keys()
    with timed(setup, "masks"):
        peer.encode_masks()
    a, b = np.random.default_rng().uniform(-1, 1, (2, d, d))
    operands = peer.encrypt(a.ravel()), peer.encrypt(b.ravel())
    for run in range(-warm_ups, runs):
        with timed(times, run):
            product = peer.multiply(*operands)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    error = np.abs(np.asarray(peer.decrypt(product))[: d * d] - (a @ b).ravel()).max()
    with tempfile.TemporaryDirectory() as folder:
        files = [str(Path(folder, name)) for name in ("rotation", "relinearisation")]
        peer.save_keys(*files)
        key_bytes = sum(Path(file).stat().st_size for file in files)
        with timed(setup, "keyLoad"):
            peer.load_keys(*files)
    report = {
        "runtime": f"Python {platform.python_version()}",
        "threads": 1,
        "ringDegree": peer.ring_degree,
        "logPQ": peer.log_pq,
        "keyBytes": key_bytes,
        "peakRssBytes": peak,
        "maxError": float(error),
        "setupMs": setup,
        "productMs": [times[run] for run in range(runs)],
    }
    print(json.dumps(report))
