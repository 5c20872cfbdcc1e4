"""Small made-up instances to try the solver on."""

from pathlib import Path

__all__ = ["SAMPLES", "sample_path"]

SAMPLES = {
    "city": "city.csv",
    "deliveries": "deliveries.csv",
    "technicians": "technicians.csv",
    "repairs": "repairs.csv",
    "courier": "courier.csv",
    "benchmark": "benchmark.txt",
}
FLEETS = {f"{name}-fleet": f"{name}-fleet.csv" for name in ("technicians", "repairs", "courier")}


def sample_path(name: str) -> Path:
    """Return the file of a sample.

    Args:
        name: "city" (a trip with lunches), "deliveries" (a van's day), "technicians" (skills and breaks),
            "repairs" (costs), "courier" (pickups and deliveries) or "benchmark". The vehicles of three of
            them are "technicians-fleet", "repairs-fleet" and "courier-fleet".
    """
    if not isinstance(name, str) or name not in SAMPLES | FLEETS:
        raise ValueError(f"there is no sample {name!r}: choose from {', '.join(SAMPLES)}")
    return Path(__file__).with_name((SAMPLES | FLEETS)[name])
