import json
import re
from decimal import Decimal
from pathlib import Path

import pytest

from bounds import hard_instance
from safebid.markets import (
    example_valuation,
    read_distribution,
    read_instance,
    synthetic_market,
    write_instance,
)
from safebid.markets.files.instance_file import check_format, load_json, round_from_json, round_to_json
from uniform_price import History, InputError, Instance, Round, Rules, Valuation

SAMPLE = Path(__file__).parents[3] / "samples" / "instance-v1.json"


def document(rounds='{"supply": 1, "bids": []}', more=""):
    return f'{{"format": "safebid-instance", "version": 1, {more} "rounds": [{rounds}]}}'


def test_the_stored_file_of_version_1_opens():
    rounds = [
        Round("10x49,0.95x16", 65, repeat=3),
        Round([("7/8", 2, 0), ("1/10", 5, 2)], 10**20, label="2031-02-03"),
        Round([], 1),
    ]
    rules = Rules(roi=0.05, tick=0.005, budget=40, ties="index", bidder=1)
    assert read_instance(SAMPLE) == Instance(
        Valuation("1,0.9x63"), History(rounds, rules=rules, origin="synthetic")
    )


def test_a_hard_instance_comes_back_exactly():
    hard = hard_instance("both", 4, 10, delta="1/100")
    instance = Instance(hard.values, hard.history)
    assert instance.values.units > 2**64
    write_instance(instance, "t.json")
    assert read_instance("t.json") == instance


def test_a_market_comes_back_with_its_rules_origin_and_notes():
    instance = Instance(example_valuation(), synthetic_market(auctions=10))
    write_instance(instance, "t.json")
    back = read_instance("t.json")
    assert (back, back.history.notes) == (instance, instance.history.notes)


def test_counts_that_a_float_would_round_are_written_as_text():
    auction = Round([("1/3", 2**53 + 1)], 5, repeat=2)
    assert round_to_json(auction) == {"supply": 5, "bids": [["1/3", "9007199254740993"]], "repeat": 2}
    assert round_from_json(json.loads(json.dumps(round_to_json(auction))), "here") == auction


def test_json_numbers_mean_the_decimals_written(file):
    name = file('{"x": 0.10000000000000000001}'.encode("utf-16"))
    assert load_json(name) == {"x": Decimal("0.10000000000000000001")}


def test_a_newer_version_is_refused_by_name_before_anything_else(file):
    with pytest.raises(InputError, match="found safebid-instance version 3, expected at most version 2"):
        read_instance(file('{"format": "safebid-instance", "version": 3, "round": 5}'))
    assert check_format({"format": "other", "version": 2}, "other", 3, "here")["version"] == 2


def test_an_instance_file_may_have_remarks(file):
    assert read_instance(file(document(more='"author": "me",'))).history.rounds == (Round([], 1),)


def objects_in(entry):
    if isinstance(entry, dict):
        yield entry
    if isinstance(entry, dict | list):
        for inner in entry.values() if isinstance(entry, dict) else entry:
            yield from objects_in(inner)


@pytest.mark.parametrize(
    "sample",
    ["instance-v1", "distribution-v1", "0.2.0/distribution-contexts", "0.2.0/distribution-scenarios"],
)
def test_an_unknown_misspelt_or_repeated_key_is_refused_by_name_at_any_depth(file, sample):
    read = read_distribution if "distribution" in sample else read_instance
    saved = json.loads((SAMPLE.parent / f"{sample}.json").read_text())
    read(file(json.dumps(saved), "t.json"))
    for entries in list(objects_in(saved)):
        own = [key for key in entries if key not in ("format", "version")]
        entries["author"] = 1
        if read is read_distribution or entries is saved.get("rules"):
            with pytest.raises(InputError, match="found the key 'author'"):
                read(file(json.dumps(saved), "t.json"))
        with pytest.raises(InputError, match=f"found the key '{own[0]}' twice"):
            read(file(json.dumps(saved).replace('"author"', f'"{own[0]}"'), "t.json"))
        del entries["author"]
        for key in own:
            entries[key.title()] = entries.pop(key)
            with pytest.raises(InputError, match=f"found the key '{key.title()}', expected \"{key}\""):
                read(file(json.dumps(saved), "t.json"))
            entries[key] = entries.pop(key.title())


@pytest.mark.slow
def test_files_with_different_valuations_do_not_combine(file):
    first, second = (file(document(more=f'"values": [{value}],'), f"{value}.json") for value in (1, 2))
    with pytest.raises(InputError, match=r"expected the same valuation as in 1\.json"):
        read_instance(first, second)


BAD = [
    (document()[:-9], "line 1, column"),
    ("// saved in May\n" + document(), "expected valid JSON"),
    ('{"a":' + "[" * 100_000, "levels of nesting, and the limit is 32"),
    ('{"a":' + "[" * 40 + "]" * 40 + "}", "41 levels of nesting"),
    ("[1, 2]", 'expected an object with "format": "safebid-instance"'),
    ('{"format": "safebid-campaign", "version": 1}', "found the format 'safebid-campaign'"),
    ('{"format": "safebid-instance"}', 'found no "version"'),
    (document(""), "found no auctions"),
    (document('{"bids": []}'), 'round 1: found no "supply"'),
    (document('{"supply": 1, "supply": 2, "bids": []}'), "found the key 'supply' twice"),
    (document('{"supply": 1, "bids": [], "repeats": 2}'), "found the key 'repeats', expected \"repeat\""),
    (document('{"supply": true, "bids": []}'), "round 1, supply: found True"),
    (document('{"supply": 1, "bids": [[NaN, 1]]}'), "found NaN"),
    (document('{"supply": 1, "bids": [[-Infinity, 1]]}'), "found -Infinity"),
    (document('{"supply": 1, "bids": [["5", -1]]}'), "item 1, units: found -1"),
    (document('{"supply": 1, "bids": [["5", 1], ["4", 1.5]]}'), "item 2, units: found 1.5"),
    (document('{"supply": 1, "bids": [["5", 1], ["x", 1]]}'), "item 2: found 'x'"),
    (document('{"supply": 1e999999999, "bids": []}'), "digits in a number"),
    (document('{"supply": 1, "bids": [["1e-999999999", 1]]}'), "digits in a number"),
    (document(f'{{"supply": {"9" * 5000}, "bids": []}}'), "5,000 digits in a number"),
    (document(more='"values": [1, 2],'), "values, item 2: found 2, which rises"),
    (document(more='"rules": {"floor": 1},'), "rules: found the key 'floor'"),
]


@pytest.mark.parametrize(("content", "message"), BAD, ids=[message for _, message in BAD])
def test_a_bad_file_is_refused_with_its_cause(file, content, message):
    with pytest.raises(InputError, match=rf"^t.json.*{re.escape(message)}"):
        read_instance(file(content, "t.json"))
