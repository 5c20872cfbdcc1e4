"""Requests to VROOM (https://github.com/VROOM-Project/vroom), read straight into the model."""

from .contents import request_contents, request_fleet
from .request import Request
from .steps import initial_routes, routes_by_ids

__all__ = ["Request", "initial_routes", "request_contents", "request_fleet", "routes_by_ids"]
