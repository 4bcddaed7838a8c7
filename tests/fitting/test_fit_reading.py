"""Tables of delays."""

import pytest

import ttc


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "delays.csv").write_text(text, encoding="utf-8")
        return ttc.read_delays(tmp_path / "delays.csv", **options)

    return read


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("0.5\n>30\n6", {}),
        ("delay\n0.5\n30+\n6", {}),
        ("delay\n0.5\n≥ 30\n6", {}),
        ("id,delay,censored\n7,0.5,0\n8,30,1\n9,6,", {}),
        ("Delay (ms);Censored?\n500;no\n30000;yes\n6000;no", {}),
        ("delay_ms,event\n500,1\n30000,0\n6000,1", {}),
        ("event,ΔT [s],status\n1,0.5,finished\n2,30,censored\n3,6,finished", {}),
        ("time (s),delay,isCensored\n9,0.5,FALSE\n50,30,TRUE\n20,6,FALSE", {}),
        ("lag\n500\n>30000\n6000", {"unit": "ms"}),
        ("a,b in min\n5,0.00833333333\n8,>0.5\n2,0.1", {"column": 2}),
        ("delay (µs)\n5e5\n>3e7\n6e6", {}),
    ],
)
def test_forms(read, text, options):
    delays = read(text, **options)
    assert delays.times == pytest.approx([0.5, 30, 6])
    assert delays.censored.tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("delay\n1\nlost\n3", {}, "line 3, column 'delay': 'lost' is not a number"),
        ("delay\n1\nNA\n3", {}, "line 3"),
        ("delay\n1\ninf", {}, "line 3.*as in >30"),
        (">30\n1\n2", {}, "add a first line"),
        ("a,b\n5,2\n3,4", {}, "--column"),
        ("delay,censored\n1,0\n2,2", {}, "line 3, column 'censored'"),
        ("delay,censored\n1,0\n>2,0", {}, "line 3.*contradicts"),
        ("delay,status\n1,0\n2,1", {}, "name the column censored"),
        ("delay (frames)\n1\n2", {}, "'frames'"),
        ("delay (ms)\n1\n2", {"unit": "min"}, "in ms by its name"),
        ("delay\n1\n2", {"unit": "days"}, "unknown unit"),
        ("id,delay\na,1\nb,3\nMean,2", {}, "line 4.*summary"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(ttc.InputError, match=message):
        read(text, **options)


def test_a_column_that_may_mark_censoring_is_not_passed_over_in_silence(read):
    with pytest.warns(UserWarning, match="'bleached' is not used"):
        read("delay,bleached\n1.5,0\n2.5,1\n3.5,0")


def test_a_negative_delay_is_reported_by_its_line(read):
    with pytest.raises(ttc.InputError, match=r"line 4: the delay is -0\.2 s"):
        ttc.fit(read("delay\n1\n\n-0.2"))
