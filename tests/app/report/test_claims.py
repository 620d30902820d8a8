import json

import numpy as np

import netmodels as nm
from netmodels.app.report.claims import QUESTIONS, Claim, claims_table, opening_paragraph, question_text
from netmodels.app.report.parts import FAMILIES


def test_the_table_the_json_and_the_page_agree():
    report = nm.report(np.random.default_rng(1).zipf(2.5, 2000), rng=1)
    assert list(report.claims) == ["answer", "value", "low", "high", "family", "sentence"]
    numbers, claim = json.loads(report.to_json()), report.claims.loc["power_law"]
    assert numbers["claims"] == {"power_law": claim.to_dict()} and claim.low < claim.value < claim.high
    assert set(numbers["unanswered"]) == set(QUESTIONS) - {"power_law"}
    assert all(numbers["summary"] in text for text in (report.to_html(), repr(report)))


def test_no_claims_make_an_empty_table():
    assert claims_table([]).empty and opening_paragraph("3 nodes", []) == ""


def test_an_attribute_is_never_taken_for_a_pattern():
    claim = Claim("homophily.a.{b}", "yes", "", 2.0)
    assert "same a.{b} (by a factor of 2.0)" in opening_paragraph("", [claim]) and "a.{b}?" in question_text(claim.name)


def test_families_answer_known_questions():
    assert {name for family in FAMILIES.values() for name in family.claims} <= set(QUESTIONS)


def test_each_question_that_two_modes_cannot_address_has_a_reason_of_its_own():
    edges = [(f"woman {i}", f"party {j}") for i in range(12) for j in range(8) if (i * j + i) % 3]
    reasons = nm.report(nm.read_network(edges, two_mode=True), families=["mechanisms", "ergm"], rng=1).to_dict()
    assert "one mode" in reasons["unanswered"]["clustering"] and "directed" in reasons["unanswered"]["reciprocity"]
    assert "attribute" in reasons["unanswered"]["homophily"]
