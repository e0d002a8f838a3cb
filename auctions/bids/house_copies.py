"""Receipts as the clearing house reads them: without the reference price, which 1.0.0 quoted."""

import re

from auctions.bids.slips import REFERENCE
from closeout_core.proof.signatures import Json
from journal import keys

QUOTED = re.compile(rf", but at your {REFERENCE} .*")


def without_reference(warning: str) -> str:
    """A warning's message, less the reference price that it may quote."""
    return QUOTED.sub(f", which is unlike your {REFERENCE}.", warning)


def house_copy(signed: Json) -> Json:
    """The receipt or, if it quotes that price, a signed copy that says what it leaves out."""
    told = [w | {"message": without_reference(w["message"])} for w in signed["warnings"]]
    if told == signed["warnings"]:
        return signed
    original = {name: value for name, value in signed.items() if name != "signature"}
    copy = original | {"warnings": told, "withheld": REFERENCE}
    # By the original's key, which the seal has too, and only if that key did sign the original:
    # a row that was tampered with must not come out with a good signature.
    for signer in keys.signers():
        if signer.sign(original)["signature"]["value"] == signed["signature"]["value"]:
            return signer.sign(copy)
    return copy | {"signature": signed["signature"]}
