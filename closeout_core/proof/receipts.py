"""Checking a bidder's receipt, and after the close that its bid was among those counted."""

from collections.abc import Collection

from closeout_core.proof import digests
from closeout_core.proof.signatures import Json, ProofFault, check

RECEIPT, SEAL = "closeout-receipt/1", "closeout-seal/1"


def verify_receipt(listed: Json, pinned: Collection[str]) -> Json:
    """Check a receipt and any proof of inclusion, and say what it is for. Raises ProofFault."""
    receipt = {name: v for name, v in listed.items() if name not in ("standing", "inclusion")}
    key = check(receipt, RECEIPT, pinned)
    parties = (receipt["auction"], receipt["member"], receipt["bidder"])
    if digests.commitment(receipt["salt"], *parties, receipt) != receipt["commitment"]:
        raise ProofFault("the commitment is not to this bid")
    if inclusion := listed.get("inclusion"):
        seal, place, path = (inclusion[name] for name in ("seal", "place", "path"))
        check(seal, SEAL, pinned or [key])
        found = digests.digest_from(receipt["commitment"], place, path)
        shaped = len(path) == digests.DEPTH and 0 <= place < 2**digests.DEPTH
        if not shaped or (seal["auction"], seal["digest"]) != (receipt["auction"], found):
            raise ProofFault("this bid is not in the digest that was signed at the close")
    names = ("id", "member", "received_at", "drill", "drafted_by")
    shown = {name: receipt[name] for name in names if name in receipt}
    return shown | {"words": receipt["words"]["text"], "key": key, "counted": bool(inclusion)}
