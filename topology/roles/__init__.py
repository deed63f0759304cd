"""What each element is. A later witness overrules an earlier one, and none overrules the user's `Role`.

| Witness | Heard in |
|---|---|
| Its class, names and ports | `ifc_adapter.classification` |
| What it is joined to, if it is unidentified or called a tap | `in_line`, `taps` |
| Its place in a network | `in_network`, from what the drinking-water and the heating topology found |
"""

from collections.abc import Sequence
from itertools import pairwise

from ifc_adapter.records import Model
from topology.reading import Reading, overruled


def role_reading(stages: Sequence[Model], index: int) -> Reading:
    """Return the reading of an element's role. `stages` are the model as read, and after each further witness."""
    states = [model.elements[index] for model in stages]
    changed = [states[0], *(later for earlier, later in pairwise(states) if later.role is not earlier.role)]
    return overruled("role", index, *((element.role.value, element.reasons.role) for element in changed))
