"""Requests to VROOM (https://github.com/VROOM-Project/vroom), read straight into the model."""

from .contents import request_contents, request_fleet
from .request import Request
from .steps import initial_routes, listed_routes

__all__ = ["Request", "initial_routes", "listed_routes", "request_contents", "request_fleet"]
