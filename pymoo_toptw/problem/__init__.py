"""The problems as pymoo sees them, and their encoding."""

from .encoding import Encoding, Genes, Rank
from .toptw import HTOPTWProblem, TOPTWProblem, encoding_of

__all__ = ["Encoding", "Genes", "HTOPTWProblem", "Rank", "TOPTWProblem", "encoding_of"]
