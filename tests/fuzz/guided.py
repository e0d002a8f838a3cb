"""Coverage-guided fuzzing, for which atheris must be installed.

    python -m tests.fuzz.guided price|case|fpml|table|workbook|market SECONDS FOLDER [SAMPLE...]

Each distinct defect is printed once, and its input is left in FOLDER.
"""

import random
import sys
import traceback
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["rulebook", "tabular", "swaps"]):
    from tests.fuzz.mutations import mutated
    from tests.fuzz.targets import TARGETS


def main(name, seconds, folder, *samples):
    (target, sound), seen = TARGETS[name], set()
    (corpus := Path(folder) / name).mkdir(parents=True, exist_ok=True)
    for number, data in enumerate([*sound, *(Path(path).read_bytes() for path in samples)]):
        (corpus / str(number)).write_bytes(data)

    def attempt(data):
        try:
            target(data)
        except BaseException as error:  # A panic in Rust is not an Exception.
            frame = traceback.extract_tb(error.__traceback__)[-1]
            if (place := (frame.filename, frame.lineno)) not in seen:
                seen.add(place)
                (Path(folder) / f"{name}-defect-{len(seen)}").write_bytes(data)
                traceback.print_exc(limit=-4)

    def mutate(data, most, seed):
        if seed % 4 == 0 or name == "price":
            return atheris.Mutate(data, most)
        return mutated(data, random.Random(seed))[:most]

    limits = [f"-max_total_time={seconds}", "-timeout=20", f"-artifact_prefix={folder}/{name}-"]
    atheris.Setup([name, str(corpus), "-max_len=60000", *limits], attempt, custom_mutator=mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
