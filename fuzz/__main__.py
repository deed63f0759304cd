"""python -m fuzz step|sheet|csv [SECONDS] [libFuzzer's options]

The inputs that reach new code stay in build/fuzz/TARGET for the next run. One that fails is saved beside that folder.
"""

import importlib
import multiprocessing
import sys
from pathlib import Path

import atheris

TARGETS = ("step", "sheet", "csv")
ROUND_SECONDS = 100
HANG_SECONDS = 20
LONGEST_INPUT = 6000


def main(name: str = "", seconds: str = "600", *options: str) -> None:
    """Fuzz in rounds, each in a new process: instrumented, a model leaves some 100 kB behind."""
    if name not in TARGETS or not seconds.isdigit():
        sys.exit(__doc__)
    for start in range(0, int(seconds), ROUND_SECONDS):
        length = min(ROUND_SECONDS, int(seconds) - start)
        worker = multiprocessing.get_context("fork").Process(target=fuzz, args=(name, length, options))
        worker.start()
        worker.join()
        if worker.exitcode:
            sys.exit(f"It ended with {worker.exitcode}. The last input is build/fuzz/{name}.input.")


def fuzz(name: str, seconds: int, options: tuple[str, ...]) -> None:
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
    arguments = [sys.argv[0], *own, f"-artifact_prefix={corpus}-", *options, str(corpus)]
    atheris.Setup(arguments, lambda data: target.check(data, corpus.with_suffix(".input")))
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
