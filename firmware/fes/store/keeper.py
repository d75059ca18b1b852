"""What a unit owes to its flash. The unit chooses when to pay; a debt that fails is kept."""

from fes.compat import const
from fes.errors import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Callable

# Debts, as bits of `owed` and `failed`, in the order of the writers.
ADJUSTMENT = const(1)
LOG = const(2)
LEARNING = const(4)


class Keeper:
    def __init__(self, *writers: "Callable[[], None]") -> None:
        self._writers = writers
        self.owed = self.failed = 0
        self._error = ""

    def pay(self, debts: int) -> None:
        """Write the first of `debts` that is owed. A failure is not tried again until it is owed anew."""
        for index, write in enumerate(self._writers):
            debt = 1 << index & debts & self.owed
            if debt:
                try:
                    write()
                    self.failed &= ~debt
                except Refused as error:
                    self.failed |= debt
                    self._error = str(error)
                self.owed &= ~debt
                return

    def pay_all(self) -> bool:
        """True if anything was owed."""
        owed = self.owed
        while self.owed:
            self.pay(self.owed)
        return owed != 0

    def settle(self) -> None:
        """Return with everything stored, or raise Refused."""
        self.owed |= self.failed
        self.pay_all()
        if self.failed:
            raise Refused(self._error)

    def owes_adjustment(self) -> bool:
        return (self.owed | self.failed) & ADJUSTMENT != 0
