import random

import pytest

from fsdash.analysis.options import Options
from fsdash.reading import ReadOptions
from fsdash.web.page.address import Address
from fsengine import Event, InputError

# A released link. Its meaning must never change.
EVERY_KEY = (
    "v=1&data=nile&sheet=2&encoding=cp1252&separator=tab&decimal=comma&layout=down&header-row=3"
    "&date-column=When&date-order=dmy&frequency=daily&duplicates=sum&bad-cells=missing"
    "&column=a+%26+b&column=%C3%A9&period=365.25&log=1&trend=smooth&seasonal=trig&harmonics=3"
    "&cycle=1&order=0,1,1&seasonal-order=1,0,0&regressor=x&calendar=easter&calendar=leap-year"
    "&intervention=LS:1994&intervention=TLS:160..169&block-size=9&sampling=random&seed=4&exact=1"
    "&false-alarm=0.01"
)


def test_a_released_link_keeps_its_meaning_and_its_spelling():
    address = Address.parse(EVERY_KEY)
    assert address.data == "nile"
    assert address.reading == ReadOptions(
        "2", "cp1252", "tab", "comma", "down", 3, "When", "dmy", "daily", "sum", "missing"
    )
    assert address.options == Options(
        columns=("a & b", "é"),
        period=365.25,
        log=True,
        trend="smooth",
        seasonal="trig",
        harmonics=3,
        cycle=True,
        order=(0, 1, 1),
        seasonal_order=(1, 0, 0),
        regressors=("x",),
        calendar=("easter", "leap-year"),
        interventions=(Event("LS", 1994), Event("TLS", 160, 169)),
        block_size=9,
        sampling="random",
        seed=4,
        exact=True,
        false_alarm=0.01,
    )
    assert str(address) == EVERY_KEY


def test_every_option_has_a_key():
    address = Address.parse(f"{EVERY_KEY}&auto=1&season=168&holidays=US&member=a&dashes=zero")
    assert address.options.to_json().keys() == vars(Options()).keys()
    assert address.reading.to_dict().keys() == vars(ReadOptions()).keys()


def test_defaults_and_foreign_keys_leave_no_trace():
    query = "utm_source=mail&data=nile&cycle=0&seed=0&false-alarm=0.05&period="
    assert str(Address.parse(query)) == "v=1&data=nile"


def test_any_column_name_survives():
    rng = random.Random(0)
    for _ in range(300):
        name = "".join(rng.choices("a &=#?%+,:;/\\\"'<>é日\n", k=rng.randint(1, 12)))
        address = Address("nile", Options(columns=(name,)))
        assert Address.parse(str(address)) == address


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("v=2&data=nile", "newer version"),
        ("period=twelve", "period must be a number"),
        ("period=nan", "period"),
        ("log=yes", "log must be 1 or 0"),
        ("order=1,1", "three whole numbers"),
        ("seed=-1", "seed"),
        ("seed=" + "9" * 5000, "seed"),
        ("trend=cubic", "trend"),
        ("intervention=LS:1994-04", "a type and a unit"),
        ("intervention=XX:4", "event type"),
        ("separator=x", "Separator"),
        ("column=" + "x" * 40_000, "too long"),
        (["data=nile"], "not text"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_bad_address_is_refused_with_its_cause(query, cause):
    with pytest.raises(InputError, match=cause):
        Address.parse(query)
