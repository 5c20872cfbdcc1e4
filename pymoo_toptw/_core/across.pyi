from .deadline import Deadline
from .tours import Tours

class Across:
    def __init__(self, tours: Tours, max_chain: int, deadline: Deadline) -> None: ...
