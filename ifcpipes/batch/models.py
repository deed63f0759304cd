"""Finds the models of a batch, and gives each a name of its own for its outputs."""

import os
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import count
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from findings import ModelError
from ifcpipes.jobs.job import FILES, INSPECTION_FILES

_MODEL = re.compile(r"(?i)(?!\.).*(?<!\.sized)\.ifc(zip)?")


class Model(NamedTuple):
    path: Path
    stem: PurePosixPath
    """Its outputs' path within the output folder, up to their endings."""

    def output(self, folder: Path, file: str) -> Path:
        """Return where one of a job's files goes: NAME.sized.ifc, NAME.report.html and so on."""
        return folder / f"{self.stem}.{'sized.ifc' if file == 'model.ifc' else file}"


def find_models(given: Sequence[Path], output: Path) -> list[Model]:
    """Return each model once, in a fixed order. A file that is named counts whatever it is called, even if missing."""
    found: dict[str, Model] = {}
    for root in given:
        for model in _search(root) if os.path.isdir(root) else [Model(root, PurePosixPath(root.stem))]:  # noqa: PTH112
            found.setdefault(_identity(model.path), model)
    if not found:
        folders = ", ".join(f'"{root}"' for root in given)
        raise ModelError(f"There is no .ifc or .ifcZIP file in {folders}, apart from earlier results.")
    return list(_numbered(_told_apart(list(found.values())), output, found.keys()))


def _search(root: Path) -> Iterator[Model]:
    """A folder that cannot be listed comes back as a model, so that it fails aloud."""
    closed: list[OSError] = []
    for folder, folders, files in os.walk(root, onerror=closed.append):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in sorted(filter(_MODEL.fullmatch, files)):
            path = Path(folder, name)
            yield Model(path, PurePosixPath(*path.parent.relative_to(root).parts, path.stem))
    for error in closed:
        yield Model(Path(error.filename), PurePosixPath("unreadable"))


def _told_apart(models: list[Model]) -> list[Model]:
    """Put the names of the folders above in front of a stem, for as long as it is shared with another folder's."""
    wholes = [(*Path(os.path.abspath(model.path)).parts[1:-1], model.path.stem) for model in models]  # noqa: PTH100
    stems = [model.stem for model in models]
    for _ in range(max(map(len, wholes))):
        uses = Counter(stem for stem, _ in {(_key(s), _key("/".join(w))) for s, w in zip(stems, wholes, strict=True)})
        if max(uses.values()) == 1:
            break
        stems = [
            PurePosixPath(*whole[-len(stem.parts) - 1 :]) if uses[_key(stem)] > 1 else stem
            for stem, whole in zip(stems, wholes, strict=True)
        ]
    return [Model(model.path, stem) for model, stem in zip(models, stems, strict=True)]


def _numbered(models: Iterable[Model], output: Path, inputs: Collection[str]) -> Iterator[Model]:
    """Number what is still alike, such as house.ifc and house.ifcZIP, and what would overwrite an input."""
    taken: set[str] = set()
    for model in models:
        for number in count(1):
            stem = model.stem if number == 1 else PurePosixPath(f"{model.stem}.{number}")
            named = Model(model.path, stem)
            outputs = (
                _identity(named.output(output, file))
                for file in ("model.ifc", *FILES.values(), *INSPECTION_FILES.values())
            )
            if _key(stem) not in taken and not any(path in inputs for path in outputs):
                taken.add(_key(stem))
                yield named
                break


def _identity(path: Path) -> str:
    return os.path.normcase(os.path.realpath(path))


def _key(stem: object) -> str:
    """The outputs may be bound for a disk that does not tell upper from lower case."""
    return str(stem).casefold()
