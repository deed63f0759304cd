"""python -m fuzz step|sheet|csv [SECONDS] [libFuzzer's options]

The inputs that reach new code stay in build/fuzz/TARGET for the next run. One that fails is saved beside that folder.
"""

import importlib
import sys
import tempfile
from pathlib import Path

import atheris

TARGETS = ("step", "sheet", "csv")
HANG_SECONDS = 20
LONGEST_INPUT = 6000


def main(name: str = "", seconds: str = "600", *options: str) -> None:
    if name not in TARGETS:
        sys.exit(__doc__)
    with atheris.instrument_imports(include=["ifc_adapter", "ifcpipes"]):
        if name == "step":
            importlib.import_module("ifc_adapter.intake.damage")  # The product loads it, and the scanners, on demand.
        target = importlib.import_module(f"fuzz.{name}_files")
    corpus = Path("build", "fuzz", name)
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(target.seeds()):
        (corpus / f"seed-{number}").write_bytes(seed)
    words = corpus.with_suffix(".dict")
    words.write_text("".join('"' + "".join(f"\\x{byte:02x}" for byte in word) + '"\n' for word in target.WORDS))
    own = [f"-max_total_time={seconds}", f"-timeout={HANG_SECONDS}", f"-max_len={LONGEST_INPUT}", f"-dict={words}"]
    with tempfile.TemporaryDirectory(prefix="ifcpipes-") as folder:
        arguments = [sys.argv[0], *own, f"-artifact_prefix={corpus}-", *options, str(corpus)]
        atheris.Setup(arguments, lambda data: target.check(data, Path(folder, "input")))
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
