"""Damage that mostly keeps a file's shape, and so gets past the first checks."""

import re

# A value in XML, CSV, JSON or YAML.
VALUE = re.compile(rb"(?<=[>,;:\[\"])[ ]?[\w.+/-]+(?=[<,;\n\]}\"])")
HOSTILE = [
    *b"0 -0 -1 1 2 13 31 100 999 100000 0.0000000001 1e400 1e-400 1E999999999 NaN Infinity".split(),
    *b"1/0 0/0 1_0 0x10 null true [] {} ~ *a &a 0D 0M 1D 1W 1T 0T -1Y 999Y 9999999M EOM".split(),
    *b"0001-01-01 9999-12-31 1969-12-31 2199-12-31 2026-02-30 01/01/0001 31/12/9999".split(),
    *(b"", b" ", b"\0", b"\xff", b'"', b"9" * 15, b"9" * 20, b"-" + b"9" * 18, b"9" * 5000),
    *(text.encode() for text in ("²", "٣", "½", "İ", "ß", "\u2028", "\ufeff")),
]


def mutated(data, random):
    for _ in range(random.choice((1, 1, 2, 3))):
        values, lines = list(VALUE.finditer(data)), data.splitlines(keepends=True)
        dice = random.random()
        if values and dice < 0.75:
            old = random.choice(values)
            new = random.choice(HOSTILE) if dice < 0.5 else random.choice(values)[0].strip()
            data = data[: old.end() - len(old[0].strip())] + new + data[old.end() :]
        elif lines[1:] and dice < 0.9:
            at = random.randrange(len(lines))
            lines[at] *= random.choice((0, 0, 2))
            data = b"".join(lines)
        else:
            at = random.randint(0, len(data))
            data = data[:at] + random.choice(HOSTILE) + data[at + random.choice((0, 1, 9)) :]
    return data
