"""From each station's monthly maxima to uniform scores."""

from tailcore.margins.fit import fit_margins
from tailcore.margins.result import Margins

__all__ = ["Margins", "fit_margins"]
