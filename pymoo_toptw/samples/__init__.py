"""Small made-up instances to try the solver on."""

from pathlib import Path

__all__ = ["SAMPLES", "sample_path"]

SAMPLES = {"city": "city.csv", "deliveries": "deliveries.csv", "benchmark": "benchmark.txt"}


def sample_path(name: str) -> Path:
    """The file of a sample: "city" (a trip), "deliveries" (a van's day) or "benchmark"."""
    if not isinstance(name, str) or name not in SAMPLES:
        raise ValueError(f"there is no sample {name!r}: choose from {', '.join(SAMPLES)}")
    return Path(__file__).with_name(SAMPLES[name])
