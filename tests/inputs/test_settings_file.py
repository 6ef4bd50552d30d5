import pytest

from orsa_lib.errors import InputError
from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.settings_file import parse_overrides


@pytest.fixture
def edited(mutual_folder):
    """The settings of the health mutual with one passage of its orsa.yml replaced."""

    def settings(old, new, encoding="utf-8"):
        path = mutual_folder / "orsa.yml"
        text = path.read_text("utf-8")
        assert old in text
        path.write_text(text.replace(old, new), encoding)
        return load_case(mutual_folder).settings

    return settings


@pytest.mark.parametrize(
    ("old", "new", "encoding"),
    [
        ("tax_rate: 0.25", "tax_rate: 25%", "utf-8"),
        ("threshold: 1.75", "threshold: 175 %", "utf-8-sig"),
        ("premium_increase: 0.022", "premium_increase: 2,2%", "utf-16"),
        ("currency: USD", "currency: usd", "utf-8"),
        ("unit: 1000", 'unit: "1000"', "utf-8"),
        ("synthetic: true", "synthetic: yes", "utf-8"),
        ("  years: 3", "\xa0\xa0years:\xa03", "utf-8"),
    ],
)
def test_other_ways_of_typing_a_value_mean_the_same(mutual_folder, edited, old, new, encoding):
    before = load_case(mutual_folder).settings.model_dump()
    assert edited(old, new, encoding).model_dump() == before


def test_norway_is_not_a_no(edited):
    assert edited("rates: par", "rates: par\n    country: NO").market.rate_history[0].country == "NO"


def test_set_reaches_a_lone_file_by_the_key_that_messages_give():
    case = load_case("health_mutual", overrides=parse_overrides(["market.rate_history.0.unit=decimal"]))
    assert case.settings.market.rate_history[0].unit == "decimal"


@pytest.mark.parametrize("tag", ["!!python/object/apply:os.mkdir [{}]", "!include {}", "!!bool {}"])
def test_yaml_runs_no_code(edited, refusal, tmp_path, tag):
    value = tag.format(tmp_path / "made")
    assert "tags (!name) are not read" in refusal(edited, "seed: 1", f"seed: {value}")
    assert "tags (!name) are not read" in refusal(parse_overrides, [f"seed={value}"])
    assert not (tmp_path / "made").exists()


def test_awkward_names_stay_as_typed(edited):
    name = "=A <b>$x$</b> | `y` {{ 7*7 }} ${HOME} %(z)s"
    assert edited("Example Health Mutual", f"'{name}'").company.name == name


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("count: 10000", "count: 5000001", "less than or equal to 5000000"),
        ("years: 3", "years: 31", "less than or equal to 30"),
        ("seed: 1", "seed: 1\n#" + "x" * 1_000_000, "over 1 MB"),
        ("seed: 1", "seed: " + "[" * 2000, "not valid YAML"),
    ],
    ids=["scenarios", "horizon", "size", "depth"],
)
def test_limits(edited, refusal, old, new, expected):
    assert expected in refusal(edited, old, new)


def test_scenarios_and_horizon_are_limited_together(refusal):
    overrides = {"scenarios.count": 2_000_000, "plan.years": 20}
    assert "limit of 30,000,000" in refusal(load_case, "health_mutual", overrides=overrides)


def test_a_faulty_key_is_reported_once_with_its_line(mutual_folder, edited):
    lines = (mutual_folder / "orsa.yml").read_text("utf-8").splitlines()
    with pytest.raises(InputError) as caught:
        edited("tax_rate", "taxrate")
    (problem,) = caught.value.problems
    assert problem.place == f"line {lines.index('  tax_rate: 0.25') + 1}, plan.taxrate"


def test_a_value_from_the_command_line_is_not_blamed_on_a_line(refusal):
    message = refusal(
        load_case, "composite", overrides={"nonlife.lines.0.premium_sigma": 9, "plan.tax_rate": 25}
    )
    sigma, tax = message.splitlines()
    assert (
        "orsa.yml, nonlife.lines.0.premium_sigma: Input should be 'standard' or 'own', or less than" in sigma
    )
    assert tax.endswith("write 25% or 0.25.")
