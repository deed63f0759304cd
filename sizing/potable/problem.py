"""The choice of sizes as a problem on a tree, free of everything but numbers.

A head is a pressure plus that of its height, so heights appear only in what is needed and what is supplied.
"""

from dataclasses import dataclass, replace

import numpy as np

from sizing.units import BoolArray, FloatArray, IntArray

SAME_BORE = 1e-7
SAME_HEAD = 1e-6


@dataclass(frozen=True, slots=True)
class Problem:
    """Rows are sections, parents first; columns are sizes, rising."""

    parent: IntArray
    bore: FloatArray
    loss: FloatArray
    low: IntArray
    high: IntArray
    """The sizes from `low` to `high` are allowed."""
    supply: float
    need: FloatArray
    """The head that a section's end must have, else -inf."""
    outlet: FloatArray
    """The head that a reducer or booster at a section's end is set to, else inf."""
    is_booster: BoolArray
    """It gives `outlet` whatever it gets. A reducer gives no more than it gets."""
    gathering: tuple[int, ...] = ()
    """The sections that take the water of heaters in parallel, and so may be wider than their parent."""

    @property
    def width_parent(self) -> IntArray:
        """The section than which each may not be wider."""
        parent = self.parent.copy()
        parent[list(self.gathering)] = -1
        return parent

    @property
    def zone_parent(self) -> IntArray:
        """`parent`, with the tree cut behind each booster."""
        return np.where(self.is_booster[self.parent], -1, self.parent)

    def at(self, table: FloatArray, choice: IntArray) -> FloatArray:
        return table[np.arange(len(choice)), choice]

    def start_heads(self, choice: IntArray) -> FloatArray:
        """Return the head at the start of each section."""
        loss, outlet, is_booster = self.at(self.loss, choice).tolist(), self.outlet.tolist(), self.is_booster.tolist()
        starts, ends = [], [self.supply] * (len(loss) + 1)
        for section, above in enumerate(self.parent.tolist()):
            starts.append(ends[above])
            ends[section] = (
                outlet[section] if is_booster[section] else min(ends[above] - loss[section], outlet[section])
            )
        return np.array(starts)

    def end_heads(self, choice: IntArray) -> FloatArray:
        """Return the head at the end of each section, ahead of any reducer or booster there."""
        return self.start_heads(choice) - self.at(self.loss, choice)

    def onward_needs(self, choice: IntArray) -> FloatArray:
        """Return the head that all behind each section needs at its end, and last that which the source must give."""
        loss, need, is_booster = self.at(self.loss, choice).tolist(), self.need.tolist(), self.is_booster.tolist()
        onward = [-np.inf] * (len(loss) + 1)
        for section, above in reversed(list(enumerate(self.parent.tolist()))):
            own = need[section] if is_booster[section] else max(need[section], onward[section])
            onward[above] = max(onward[above], own + loss[section])
        return np.array(onward)

    def widest_below(self) -> IntArray:
        """Return for each section, by the size of its parent, its own widest size that is allowed and no wider."""
        above = np.where(self.width_parent[:, np.newaxis] < 0, np.inf, self.bore[self.parent]) + SAME_BORE
        fitting = sum((self.bore[:, [size]] <= above).astype(np.int64) for size in range(self.bore.shape[1]))
        return np.asarray(np.clip(fitting - 1, self.low[:, np.newaxis], self.high[:, np.newaxis]))

    def narrowing(self, low: IntArray) -> "Problem":
        """Return the problem with at least the sizes `low`, and bounds at which no section is wider than its parent.

        Where a kept size rules that out, the lower bound holds.
        """
        parent, bore = self.width_parent.tolist(), self.bore.tolist()
        lows, highs = np.clip(low, self.low, None).tolist(), self.high.tolist()
        for section in range(len(parent) - 1, -1, -1):
            lows[section] = min(lows[section], highs[section])
            above, width = parent[section], bore[section][lows[section]] - SAME_BORE
            while above >= 0 and lows[above] < highs[above] and bore[above][lows[above]] < width:
                lows[above] += 1
        for section, above in enumerate(parent):
            width = bore[above][highs[above]] + SAME_BORE if above >= 0 else np.inf
            while highs[section] > lows[section] and bore[section][highs[section]] > width:
                highs[section] -= 1
        return replace(self, low=np.array(lows), high=np.array(highs))

    def trimmed(self, choice: IntArray) -> IntArray:
        """Return a valid `choice` with every section as small as the others allow.

        One pass from the leaves is enough: narrowing a section never gives those behind it more room.
        """
        start, sizes = self.start_heads(choice).tolist(), choice.tolist()
        loss, bore, low = self.loss.tolist(), self.bore.tolist(), self.low.tolist()
        need, is_booster = self.need.tolist(), self.is_booster.tolist()
        caps = self.width_parent.tolist()
        onward, widest = [-np.inf] * (len(sizes) + 1), [0.0] * (len(sizes) + 1)
        for section, above in reversed(list(enumerate(self.parent.tolist()))):
            own = need[section] if is_booster[section] else max(need[section], onward[section])
            size = sizes[section]
            while (
                size > low[section]
                and bore[section][size - 1] >= widest[section] - SAME_BORE
                and start[section] - loss[section][size - 1] >= own
            ):
                size -= 1
            sizes[section] = size
            onward[above] = max(onward[above], own + loss[section][size])
            widest[caps[section]] = max(widest[caps[section]], bore[section][size])
        return np.array(sizes)
