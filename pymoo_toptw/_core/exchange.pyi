from .deadline import Deadline
from .network import Network

class Exchange:
    def __init__(self, network: Network, max_chain: int, deadline: Deadline) -> None: ...
