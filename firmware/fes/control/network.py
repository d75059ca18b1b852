"""The 6-20-1 network: shank rate in, a healthy walker's tibialis anterior activation out."""

from array import array

from fes.compat import const
from fes.control.weights import parse
from fes.errors import Damaged

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_OUTPUT_BIAS = const(290)
_OUTPUT_SHIFT = const(291)
_PREPARATION = const(292)
_GOLDEN = const(303)
_GOLDEN_MODULUS = const(32749)

_ONE = const(1024)
_LIMIT = const(2048)


def input_stages(preparation: "Any") -> "Any":
    """Start it with next(); then each send(rate_dps16) gives the six inputs, and a 1 for the biases.

    toeup.training.inputs.Preparation names the settings. A generator keeps its frame, where MicroPython
    would take one this large from the heap on every call.
    """
    _, weakest, strong, fade, span, g0, g1, g2, g3, g4, g5 = preparation
    peak = strong
    x = array("h", (0, 0, 0, 0, 0, 0, _ONE))
    x0 = x1 = x2 = x3 = x4 = x5 = 0
    while True:
        rate = yield x
        # A weak leg is amplified until its recent peak looks like a strong one's.
        size = rate if rate > 0 else -rate
        if size > peak:
            peak = size if size < strong else strong
        elif peak > weakest:
            peak -= peak >> fade
        rate = rate * span // peak
        rate = _LIMIT if rate > _LIMIT else -_LIMIT if rate < -_LIMIT else rate
        # Each input follows the one before it, so none can leave +-_LIMIT. Gains of 256 make a delay line.
        x[5] = x5 = x5 + (((x4 - x5) * g5 + 128) >> 8)
        x[4] = x4 = x4 + (((x3 - x4) * g4 + 128) >> 8)
        x[3] = x3 = x3 + (((x2 - x3) * g3 + 128) >> 8)
        x[2] = x2 = x2 + (((x1 - x2) * g2 + 128) >> 8)
        x[1] = x1 = x1 + (((x0 - x1) * g1 + 128) >> 8)
        x[0] = x0 = x0 + (((rate - x0) * g0 + 128) >> 8)


class Network:
    """Runs a weights file on the first kernel that loads and passes the file's golden vectors.

    `feed(rate_dps16)` takes one tick's shank rate, forward swing positive. `wait` counts down the calls of
    `update` until the scores in the model card apply.
    """

    def __init__(self, data: bytes, kernel: "str | None" = None) -> None:
        words = parse(data)
        self.preparation = words[_PREPARATION:_GOLDEN]
        self.reset()
        self.bias = words[_OUTPUT_BIAS]
        self.shift = words[_OUTPUT_SHIFT]
        for name in (kernel,) if kernel else ("ulab", "viper", "python"):
            try:
                module = __import__("fes.control.kernel_" + name, None, None, ("forward",))
                self.model = module.prepare(words)
                self.forward = module.forward
                for at in range(_GOLDEN, len(words), 8):
                    if self.forward(self.model, words[at : at + 7]) % _GOLDEN_MODULUS != words[at + 7]:
                        break
                else:
                    self.kernel = name
                    self.allocates = name == "ulab"
                    return
            except Exception:
                pass  # absent, built for another processor, or an old ulab: each fails in its own way
        raise Damaged("the network fails its self-test; flash again")

    def reset(self) -> None:
        self.wait = self.preparation[0]
        stages = input_stages(self.preparation)
        self._inputs = next(stages)
        self.feed = stages.send
        self.last = 0

    def level(self) -> int:
        """The output now, 0..1024. Apart from `feed`, since on ulab every pass leaves garbage."""
        level = (self.forward(self.model, self._inputs) >> self.shift) + self.bias
        self.last = level = 0 if level < 0 else _ONE if level > _ONE else level
        return level

    def update(self, rate_dps16: int) -> int:
        self.wait -= self.wait > 0
        self.feed(rate_dps16)
        return self.level()
