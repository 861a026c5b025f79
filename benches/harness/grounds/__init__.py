"""The grounds, in the order of the tables."""

from .bbob import Bbob
from .cec_2006 import Cec2006
from .classes import Classes, Control, Standard
from .composed import Composed, ComposedHeldOut
from .mixint import Mixint
from .more_wild import MoreWild
from .simulated import Noisy, Simulated
from .workers import Async, Rounds

USUAL = [
    Bbob,
    Composed,
    ComposedHeldOut,
    Rounds,
    Async,
    MoreWild,
    Cec2006,
    Mixint,
    Classes,
    Standard,
    Control,
]
ON_REQUEST = [Simulated, Noisy]
GROUNDS = {kind.name: kind() for kind in (*USUAL, *ON_REQUEST)}
