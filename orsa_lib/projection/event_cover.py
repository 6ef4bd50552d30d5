"""Catastrophes run through the layers of excess of loss, for the SCR, the scenarios and the stresses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from orsa_lib.arrays import Amount, Array, scalar
from orsa_lib.capital.aggregation import total
from orsa_lib.capital.catastrophe import EVENT_YEARS, SINGLE_RISKS, catastrophe_charge, gross_charge
from orsa_lib.capital.exposures import LineExposure
from orsa_lib.nonlife.layers import Layer, recover
from orsa_lib.projection.hazards import HIGHEST_SCORE, unit_loss

__all__ = ["EventCover"]

UNNAMED = ""
"""The peril of a line's single `catastrophe` amount, which is one event."""
ONE_EVENT = ((1.0,),)
SCORES = np.linspace(-HIGHEST_SCORE, HIGHEST_SCORE + 1, 1001)


@dataclass(frozen=True, eq=False)
class EventCover:
    """A segment's gross losses by peril and line, with its treaties for the coming year."""

    business: str
    layers: tuple[Layer, ...]
    losses: Mapping[str, Mapping[str, Amount]]
    kept: Mapping[str, float]
    """The share that each line's quota share leaves."""
    premiums: Mapping[str, Amount]

    @classmethod
    def of(
        cls, business: str, layers: Sequence[Layer], lines: Sequence[LineExposure], kept: Mapping[str, float]
    ) -> "EventCover":
        """From the gross amounts of those lines."""
        losses: dict[str, dict[str, Amount]] = {}
        for line in lines:
            for peril, charge in (line.gross_perils or {}).items():
                losses.setdefault(peril, {})[line.name] = charge / gross_charge(peril, 1.0)
            if line.gross_catastrophe is not None and np.any(line.gross_catastrophe):
                losses.setdefault(UNNAMED, {})[line.name] = line.gross_catastrophe
        premiums = {x.name: 0.0 if x.gross_next_premium is None else x.gross_next_premium for x in lines}
        return cls(business, tuple(layers), losses, kept, premiums)

    def base(self, layer: Layer) -> Amount:
        """The gross premium on which the layer is priced."""
        return total(self.premiums[line] for line in layer.lines)

    def _year(
        self, peril: str, events: Sequence[float], size: Amount
    ) -> tuple[dict[str, Array], dict[Layer, Array]]:
        """Each line's net loss, reinstatement premiums included, and what each layer pays."""
        struck = {line: loss * size for line, loss in self.losses[peril].items()}
        count = max(np.size(each) for each in (*struck.values(), *self.premiums.values()))
        losses = {line: np.outer(events, np.broadcast_to(x, count)).ravel() for line, x in struck.items()}
        layers = [layer for layer in self.layers if layer.meets(peril in SINGLE_RISKS)]
        paid, net = recover(layers, losses, self.kept, np.tile(np.arange(count), len(events)), count)
        for layer, recovery in paid.items():
            for line, times in recovery.reinstated.items():
                share = self.kept[line] if layer.before_quota_share else 1.0
                net[line] = net[line] + share * times * layer.rate * self.base(layer)
        return net, {layer: np.sum(list(each.claims.values()), axis=0) for layer, each in paid.items()}

    def net(self, size: Amount = 1.0) -> dict[str, dict[str, Amount]]:
        """By peril and line, the worse year after reinsurance, with every loss multiplied by `size`."""
        found: dict[str, dict[str, Amount]] = {}
        for peril in self.losses:
            worst, *others = (self._year(peril, x, size)[0] for x in EVENT_YEARS.get(peril, ONE_EVENT))
            for other in others:
                worse = total(other.values()) > total(worst.values())
                worst = {line: np.where(worse, other[line], loss) for line, loss in worst.items()}
            found[peril] = {line: loss if loss.size > 1 else float(loss[0]) for line, loss in worst.items()}
        return found

    @cached_property
    def _net(self) -> dict[str, dict[str, Amount]]:
        return self.net()

    def netted(self, line: LineExposure) -> LineExposure:
        """The line with its part of each net charge."""
        parts = {peril: lines[line.name] for peril, lines in self._net.items() if line.name in lines}
        return replace(line, catastrophe=parts.pop(UNNAMED, 0.0), perils=parts)

    def charge(self, size: Amount | None = None) -> Amount:
        """The catastrophe sub-module, net."""
        perils = {p: total(x.values()) for p, x in (self._net if size is None else self.net(size)).items()}
        return perils.pop(UNNAMED, 0.0) + catastrophe_charge(perils)

    @cached_property
    def uncovered(self) -> Amount:
        """The same with no layer."""
        return replace(self, layers=()).charge()

    def most_paid(self) -> dict[Layer, Amount]:
        """The most that each layer pays in any peril's year."""
        most: dict[Layer, Amount] = dict.fromkeys(self.layers, 0.0)
        for peril in self.losses:
            for events in EVENT_YEARS.get(peril, ONE_EVENT):
                for layer, paid in self._year(peril, events, 1.0)[1].items():
                    most[layer] = np.maximum(most[layer], paid if paid.size > 1 else paid[0])
        return most

    def most_shared(self, lines: Sequence[str]) -> Amount:
        """The most that the quota shares of those lines pay in any peril's year."""
        earlier = tuple(layer for layer in self.layers if layer.before_quota_share)
        most: Amount = 0.0
        for parts in replace(self, layers=earlier, kept=dict.fromkeys(self.kept, 1.0)).net().values():
            most = np.maximum(most, total((1 - self.kept[line]) * parts.get(line, 0.0) for line in lines))
        return most

    def largest_event(self) -> float:
        """The most that one event of any peril leaves with the company."""
        return max((scalar(total(self._year(x, (1.0,), 1.0)[0].values())) for x in self.losses), default=0.0)

    def recovered(self, size: Amount) -> Amount:
        """What the layers save in a year whose catastrophes exceed the plan by `size` times the charge."""
        size = np.maximum(size, 0.0)
        return size * self.uncovered - self.charge(size)

    def correction(self, size: Amount, scale: float = 1.0) -> Amount:
        """What turns `size` times the net charge into the gross loss of that size less its recoveries.

        A layer that is priced under its expected recoveries gives the difference back. `scale` takes the
        charge to a filed one: what that adds is not known to be covered, and recovers nothing.
        """
        windfall = total(layer.windfall * self.base(layer) for layer in self.layers)
        return min(scale, 1.0) * (size * (self.uncovered - self.charge()) - self.recovered(size) + windfall)

    def expected(self, shape: float) -> dict[Layer, float]:
        """Each layer's mean recoveries less reinstatement premiums, under losses of that shape.

        Perils do not add up, so the programme's are shared by what each layer would recover alone.
        """
        weights, sizes = np.exp(-(SCORES**2) / 2), unit_loss(SCORES, shape)

        def mean(*layers: Layer) -> float:
            recovered = replace(self, layers=layers).recovered(sizes)
            return max(float(np.average(recovered, weights=weights)), 0.0)

        alone = {layer: mean(layer) for layer in self.layers}
        scale = mean(*self.layers) / (sum(alone.values()) or 1.0)
        # The quota share takes its part of what an earlier layer pays.
        kept = {x: min(self.kept[n] for n in x.lines) if x.before_quota_share else 1.0 for x in self.layers}
        return {layer: scale * each / (kept[layer] or 1.0) for layer, each in alone.items()}

    def of_event(self, losses: Mapping[str, float]) -> float:
        """The net cost of one event with those gross losses. Lines of other segments are left out."""
        struck = {line: loss for line, loss in losses.items() if line in self.kept}
        return scalar(replace(self, losses={UNNAMED: struck}).charge()) if struck else 0.0

    def without_windfalls(self, shape: float) -> tuple[Layer, ...]:
        """The layers, each knowing by how much its expected recoveries exceed its premium."""
        return tuple(
            replace(layer, windfall=max(mean / base - layer.rate, 0.0))
            if (base := scalar(self.base(layer))) > 0
            else layer
            for layer, mean in self.expected(shape).items()
        )
