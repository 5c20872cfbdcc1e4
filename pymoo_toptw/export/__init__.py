"""Write plans as files: a map page, GPX, JSON, CSV, GeoJSON and VRPLIB solutions."""

from ..files.plans import read_routes
from .frame import to_frame
from .matrix import write_matrix
from .schema import json_schema
from .writing import write_plan

__all__ = ["json_schema", "read_routes", "to_frame", "write_matrix", "write_plan"]
