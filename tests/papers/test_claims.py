"""The claims of the papers, as `papers` checks them."""

import json

from mbqc_lattice.papers import claims

MISPRINTS = {
    "Eq. 13, second line": "overlap 0.000000; with a minus sign 1.000000",
    "Table I corrects errors before the link, in storage": (
        "5 of 15; the other 10 also need a logical Z on the next block"
    ),
    "Pulses per teleportation, in section III's opening": "7",
    "III C: faults outside the link": "318 single faults before the link, and 540 after it, also fail",
}


def test_every_claim_holds_but_the_misprints(cli):
    found = json.loads(cli("papers", "joo-feder", "--json").out)
    assert {claim["claim"]: claim["computed"] for claim in found if not claim["holds"]} == MISPRINTS
    assert found == [claim._asdict() for claim in claims("joo-feder")]
    named = " ".join(claim["claim"].partition(":")[0].partition(",")[0] for claim in found).split()
    assert {str(number) for number in (*range(1, 7), 10, *range(12, 21))} <= set(named)
    computed = {claim["claim"]: claim["computed"].split()[0] for claim in found}
    assert (computed["Two-qubit gates of the cluster"], computed["Two-qubit gates of the horseshoe"]) == ("23", "51")


def test_the_six_qubit_papers_claims():
    found = claims("majumdar")
    assert [claim.computed for claim in found if not claim.holds] == [
        "[[6,1,2]], with the logical IIXXII; X3 and X4 share a syndrome",
        "[1, 1, 1, -1, -1]; the true one is 001100 + 011001 + 100110 + 110011",
        "Z1Z3 and Z4Z6 measure the logical Z",
        "5 of 9",
        "32 of 64",
        "at most 2, over all 23,562 codes",
        "(53.38, 51.18, 98.15)",
        "(51.47, 49.8, 98.13)",
    ]
    assert sum(claim.holds for claim in found) == 7
