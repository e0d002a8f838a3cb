import io
import json

import pytest

from closeout_core.proof.json_documents import documents_in
from closeout_core.proof.signatures import ProofFault

DOCUMENTS = [{"seq": 1, "text": "a\u2028ü"}, [1, {"b": None}], {"c": {"d": [True] * 40}}]


def read(content):
    return documents_in(io.BufferedReader(io.BytesIO(content)))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("between", ["\n", "\r\n", "\r", " ", "\n\n \n"])
@pytest.mark.parametrize("indent", [None, 2])
def test_documents_are_read_however_they_are_laid_out(encoding, between, indent):
    text = between.join(json.dumps(each, indent=indent, ensure_ascii=False) for each in DOCUMENTS)
    assert list(read(text.encode(encoding))) == DOCUMENTS


@pytest.mark.parametrize(
    ("text", "line"), [('{}\n{\n"a": 1\n}\n{"a": tru}\n{}', 5), ('{}\n\n{"a":\n[1,', 4)]
)
def test_a_fault_names_its_line(text, line):
    with pytest.raises(ProofFault, match=f"line {line}: cut off, or not JSON"):
        list(read(text.encode()))


def test_a_damaged_line_does_not_make_it_read_the_rest():
    # The rest cannot be decoded, so reading it would give another error.
    content = b'{"a": 1\n' + b'{"a": 1}\n' * 10_000 + b"\xff"
    with pytest.raises(ProofFault, match="line 2"):
        list(read(content))
