import pytest

from cosim.scenario.files import find_scenario, load_scenario, scenario_text
from groundwork.errors import InputError
from tests.fleets import content, parsed

TEXT = """\
start: 2025-07-15
hours: [9, 11]
tariff: {buy_usd_per_mwh: 40, sell_usd_per_mwh: 80}
devices:
- {name: no, kind: pv, bus: 65.10, kw: 1e2, available_kw: [1, 2]}
- {name: shed, kind: battery, kw: 50, kwh: 200}
"""


@pytest.fixture
def load(tmp_path):
    def read(*overrides, text=TEXT):
        (tmp_path / "mine.yaml").write_text(text, encoding="utf-8")
        return load_scenario(tmp_path / "mine.yaml", overrides)

    return read


def test_scalars_are_read_as_typed(load):
    roof = load().devices[0]
    assert (roof.name, roof.bus, roof.kw) == ("no", "65.10", 100)


def test_overrides_reach_sections_and_list_items(load):
    scenario = load("aggregator.curve=flat", "devices.shed.kw=7", "devices.0.available_kw=[3, 4]")
    assert scenario.aggregator.curve == "flat"
    assert (scenario.devices[1].kw, scenario.devices[1].charge_kw) == (7, 7)
    assert scenario.devices[0].available_kw == (3, 4)


@pytest.mark.parametrize("name", ["demo", "paper", None])
def test_a_written_scenario_reads_back_the_same(load, name):
    scenario = load_scenario(find_scenario(name)) if name else load()
    assert load(text=scenario_text(scenario)) == scenario


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("dayz=3", r"mine.yaml: dayz = '3': there is no such key. Did you mean 'days'\?"),
        ("devices.shed.kwhh=3", r"devices\['shed'\].kwhh = '3'.* Did you mean 'kwh'"),
        ("devices.shed.kind=batery", r"devices\['shed'\].kind = 'batery'.* Did you mean 'battery'"),
        ("devices.shed.kw=lots", r"kw = 'lots': it should be a number, such as 12.5$"),
        ("devices.shed.kw=-1", r"kw = '-1': it should be greater than or equal to 0"),
        ("devices.shed.kw=nan", r"kw = 'nan': it should be a finite number"),
        ("devices.shed.kwh=", r"kwh: it is missing"),
        ("devices.shed.name=no", r"2 devices are named 'no'"),
        ("devices.shed.soc_min=0.9", r"line 6: devices\['shed'\]: soc 0.5 is below soc_min 0.9"),
        ("hours=[9, 12]", r"line 5: .*available_kw = \[1, 2\]: it has 2 values; .* makes 3"),
        ("hours=[9]", r"hours = \[9\]: it should have 2 values"),
        ("hours=[13, 9]", r"within \[0, 24\]"),
        ("start=05/07/2025", r"start = '05/07/2025': .* either way round; give a date as year-month-day"),
        ("timezone=America/NewYork", r"Did you mean 'America/New_York'"),
        ("version=2", r"this release reads version 1"),
        ("feeder.file=absent.dss", r"feeder.file = 'absent.dss': there is no file"),
        ("aggregator.disaggregation=worst", r"'worst': it should be 'adversarial', "),
        ("devices=[]", r"at least one device"),
        ("devices.barn.kw=1", r"no item 'barn'"),
        ("days", r"write KEY=VALUE"),
    ],
)
def test_a_fault_is_named(load, change, message):
    with pytest.raises(InputError, match=message):
        load(change)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT + "start: 2025-01-01\n", "line 7: .*'start' is given twice"),
        ("tariff: {buy", "line 1: this is not valid YAML"),
        ("", "a scenario is a YAML mapping"),
        ("start: !!python/object/apply:os.getcwd []", "not valid YAML"),
    ],
)
def test_a_file_that_is_no_scenario_is_refused(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text=text)


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("2025-07-15", "15.07.2025"),
        ("2025-07-15", "7/15/2025"),
        ("2025-07-15", "July 15, 2025"),
        ("65.10", "\u201c65.10\u201d"),
        ("name: shed", "name:\u00a0\u2018shed\u2019"),
        ("kind: pv", "kind: PV, connection: Wye"),
        ("hours:", "timezone: utc\nhours:"),
        ("- {name: shed", "\u2013 {name: shed"),
        ("[1, 2]", "[1,2]"),
        (" {buy_usd_per_mwh: 40, sell_usd_per_mwh: 80}", "\n\tbuy_usd_per_mwh: 40\n\tsell_usd_per_mwh:\t80"),
    ],
)
def test_a_scenario_is_read_as_people_type_it(load, clean, typed):
    assert load(text=TEXT.replace(clean, typed)) == load()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_scenario_from_windows_is_read(tmp_path, encoding):
    (tmp_path / "data" / "new").mkdir(parents=True)
    (tmp_path / "data" / "new" / "table.csv").touch()
    text = TEXT.replace("shed", "café") + 'weather: {file: "data\\new\\table.csv"}\n'
    (tmp_path / "mine.yaml").write_text(text, encoding=encoding, newline="\r\n")
    scenario = load_scenario(tmp_path / "mine.yaml")
    assert (scenario.devices[1].name, scenario.weather.file) == ("café", tmp_path / "data/new/table.csv")


@pytest.mark.parametrize(
    ("clean", "typed", "message"),
    [
        ("[1, 2]", "[1,5, 2]", "line 5: 1,5 could be one number or two. Write 1.5 for one, or 1, 5 for two"),
        ("[1, 2]", "[1,5 , 2]", "1,5 could be one number or two"),
        ("[1, 2]", "[0,05]", "0,05 could be one number or two"),
        ("kw: 50", "kw: 50,5", "line 6: .* write that with a decimal point"),
        (
            "hours:",
            "weather:\n  outdoor_c: 30,5\nhours:",
            "line 3: .*'30,5': write a number with a decimal point",
        ),
        ("hours:", "weather: {}\nhours:", "give either file or outdoor_c"),
        ("hours:", "days: 36601\nhours:", "less than or equal to 36600"),
        ("[1, 2]", "[" * 40 + "]" * 40, "nested more than 32 levels"),
        ("[1, 2]", "[" * 100_000, "line 5: .*nest"),
    ],
    ids=lambda text: text[:20],
)
def test_what_could_be_misread_or_is_past_a_limit_is_refused(load, clean, typed, message):
    with pytest.raises(InputError, match=message):
        load(text=TEXT.replace(clean, typed))


def test_aliases_may_share_keys_but_not_multiply_without_end(load):
    shared = TEXT.replace("- {name: shed", "- &shed {name: shed") + "- {<<: *shed, name: barn}\n"
    assert load(text=shared).devices[2].kwh == 200
    levels = [f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]" for n in range(12)]
    with pytest.raises(InputError, match="aliases stand for more than 3,000,000 values"):
        load(text="\n".join(["a0: &a0 [1]", *levels]))


def test_too_many_devices_and_too_large_a_file_are_refused(tmp_path):
    with pytest.raises(InputError, match="100,001 devices, and the limit is 100,000"):
        parsed(content([{}] * 100_001))
    with (tmp_path / "huge.yaml").open("wb") as file:
        file.truncate(64 * 2**20 + 1)
    with pytest.raises(InputError, match="limit of 64 MiB"):
        load_scenario(tmp_path / "huge.yaml")
