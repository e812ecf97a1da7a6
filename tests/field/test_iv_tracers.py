import numpy as np
import openpyxl
import pytest
from pvlib import pvsystem

from simulator.api.field import iv
from simulator.errors import InputError
from tests import plants

# The CEC's parameters of a Canadian Solar CS6P-250P.
CEC = (0.003459, 1.488217, 8.882007, 1.216203e-10, 237.464966, 0.321434, 11.442953)
KEYS = ("i_sc", "i_mp", "v_mp", "v_oc")
NEW_W = 249.83
OUTDOORS = [(880, 47), (910, 50), (860, 45), (940, 52)]


def diode(sun, temp):
    return pvsystem.calcparams_cec(sun, temp, *CEC)


def points(sun, temp):
    return pvsystem.singlediode(*diode(sun, temp))


def curve(sun=850, temp=48, modules=1, strings=1, count=40):
    volts = np.linspace(0, points(sun, temp)["v_oc"], count)
    amps = pvsystem.i_from_v(volts, *diode(sun, temp))
    return [[f"{v * modules:.2f}", f"{i * strings:.4f}"] for v, i in zip(volts, amps, strict=True)]


def pva(name="Inverter1-String1", sun=850, modules=20, strings=1):
    return [
        ["Array Location", name],
        ["Measurement Date", "6/14/2024"],
        ["", "MEASUREMENTS", "MODEL PREDICTIONS"],
        ["Pmax", "3849.07", "4000.5"],
        ["Voc", "681.16", "690.5"],
        ["Irradiance (W/m^2)", "990"],
        ["Temperature Thermocouple 1 (Deg C)", "30"],
        ["Temperature Thermocouple 2 (Deg C)", "=NA()"],
        ["Irradiance used in model (W/m^2)", str(sun)],
        ["Cell Temperature used in model (Deg C)", "48"],
        ["# of Modules in String", str(modules)],
        ["# of Strings in Parallel", str(strings)],
        ["IV Measurements:"],
        ["VOLTS", "AMPS"],
        *curve(sun, 48, modules, strings),
    ]


def ht(powers=("249.0", "250.5", "251.0"), modules=1):
    return [
        row
        for number, power in enumerate(powers, 1)
        for row in (
            ["Maker", "Acme", "Number of modules", str(modules), "Test number", str(number)],
            ["Model", "A-250", "Irradiance [W/m²]", "880", "Temperature [°C]", "47"],
            ["Pmax@Nominal [W]", "250", "Pmax@OPC [W]", "200", "Pmax@STC [W]", power, "Ok"],
        )
    ]


def text(rows, separator=","):
    return "".join(separator.join(row) + "\n" for row in rows)


VARIANTS = {
    "commas": text,
    "tabs and capitals": lambda rows: text(rows, "\t").upper(),
    "decimal commas": lambda rows: text(rows, ";").replace(".", ",").lower(),
    "a title and empty rows": lambda rows: "Roof survey\n" + text(rows).replace("\n", "\n\n"),
    "padded": lambda rows: text([row + [""] * (8 - len(row)) for row in rows]),
}


@pytest.fixture
def survey(tmp_path):
    def run(content, **options):
        path = tmp_path / "sweeps.csv"
        path.write_text(content, encoding="utf-8")
        given = {"rated_power_w": 250, "age_years": 5, "power_pct_per_k": -0.424}
        return iv(path, **given | options).modules

    return run


@pytest.mark.parametrize(("sun", "temp"), [(700, 25), (700, 55), (1100, 60)])
def test_a_new_module_comes_back_as_new(survey, sun, temp):
    row = [f"{points(sun, temp)[key]:.4f}" for key in KEYS]
    rows = [["Isc", "Imp", "Vmp", "Voc", "G", "Tc"], [*row, str(sun), str(temp)]]
    found = survey(text(rows), conditions="field", isc_pct_per_k=0.035, voc_pct_per_k=-0.337)
    values = found[["power_w", "isc_a", "voc_v"]].iloc[0].tolist()
    assert values == pytest.approx([NEW_W, 8.87, 37.2], rel=0.006)


@pytest.mark.parametrize("count", [10, 13, 20, 37, 60])
def test_the_peak_of_a_coarse_curve_is_fitted(survey, count):
    found = survey(text([["V", "I"], *curve(1000, 25, count=count)]))
    assert found["power_w"].tolist() == pytest.approx([NEW_W], rel=0.005)


def test_a_curve_with_no_conditions_asks_for_them(survey):
    content = text([["Volts", "Amps"], *curve()])
    with pytest.raises(InputError, match="--irradiance-w-m2") as error:
        survey(content)
    assert {choice.value for choice in error.value.problems[0].choices} == {"stc", "field"}
    found = survey(content, irradiance_w_m2=850, temp_module_c=45.5)
    assert found["power_w"].tolist() == pytest.approx([NEW_W], rel=0.01)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize(
    "above",
    [
        [["Pmax", "Imax", "E0_pyr", "cell_temperature"], ["192.45", "7.60", "850.0", "48.0"]],
        [["# Irradiance: 850 W/m2"], ["# Ambient temperature: 20 °C"], ["# Tcell = 48"]],
        [["Irradiance", "0.85", "kW/m2"], ["Module temp (°F)", "113.8"]],
        [["Ref cell (W/m2)", "850"], ["Temp. módulo", "45.5"]],
        [["Measured at 850 W/m² and 45.5 °C"]],
    ],
)
def test_conditions_above_a_curve_translate_it(survey, above, variant):
    found = survey(VARIANTS[variant]([*above, ["U_raw[V]", "I_raw[A]"], *curve()]))
    assert found["power_w"].tolist() == pytest.approx([NEW_W], rel=0.01)


def test_currents_that_follow_the_sun_are_translated_and_others_asked_about(survey):
    def table(conditions):
        rows = [
            [*(f"{points(*taken)[key]:.2f}" for key in KEYS), *map(str, noted)]
            for taken, noted in zip(conditions, OUTDOORS, strict=True)
        ]
        return text([["Isc", "Imp", "Vmp", "Voc", "E", "Tc"], *rows])

    assert survey(table(OUTDOORS))["power_w"].tolist() == pytest.approx([NEW_W] * 4, rel=0.01)
    with pytest.raises(InputError, match="may not be at STC"):
        survey(table([(1000, 25)] * 4))


def test_conditions_above_a_table_of_results_are_not_passed_over(survey):
    with pytest.raises(InputError, match="irradiance is 850"):
        survey("Irradiance,850\nTemperature,48\n\nModule,Pmax\nE,192\nG,193\n")


def test_a_nameplate_above_a_table_is_no_test(survey):
    found = survey("Pmax,250\n\nModule,Pmax\nE,240\nG,241\nT,242\n")
    assert found["power_w"].tolist() == [240, 241, 242]


@pytest.mark.parametrize("variant", VARIANTS)
def test_strings_are_divided_by_their_modules(survey, variant):
    found = survey(VARIANTS[variant](pva("1-1") + pva("1-2", 760, 18, 2)))
    assert list(found.index) == ["1-1", "1-2"]
    assert found["power_w"].tolist() == pytest.approx([NEW_W] * 2, rel=0.01)
    assert found["isc_a"].tolist() == pytest.approx([8.87] * 2, rel=0.01)


def test_a_string_of_unknown_length_asks_for_it(survey):
    content = "String,Pmax STC\nS1,4800\nS2,4700\n"
    with pytest.raises(InputError, match="--modules-per-string") as error:
        survey(content)
    assert 20 in [choice.value for choice in error.value.problems[0].choices]
    assert survey(content, modules_per_string=20)["power_w"].tolist() == [240, 235]


@pytest.mark.parametrize("variant", VARIANTS)
def test_each_block_is_a_test(survey, variant):
    assert survey(VARIANTS[variant](ht()))["power_w"].tolist() == [249, 250.5, 251]


@pytest.mark.parametrize("power", ["240", "4800"])
def test_a_string_that_the_tracer_has_divided_is_not_divided_again(survey, power):
    assert survey(text(ht([power], modules=20)))["power_w"].tolist() == [240]


def test_tests_that_come_in_several_sheets_count_once(tmp_path):
    book = openpyxl.Workbook()
    for name, rows in (("short", [r for r in ht() if r[0] != "Model"]), ("full", ht())):
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "tests.xlsx")
    result = iv(tmp_path / "tests.xlsx", rated_power_w=250, age_years=5)
    assert result.modules["power_w"].tolist() == [249, 250.5, 251]
    assert not any("median" in warning for warning in result.warnings)


def test_a_count_of_the_plants_strings_does_not_divide_each_of_them(survey):
    found = survey("Number of strings,2\n\nString,Modules,Pmax\nS1,20,4800\nS2,10,2300\n")
    assert found["power_w"].to_dict() == {"S1": 240, "S2": 230}


def test_modules_of_one_string_stay_apart(survey):
    assert survey("String,Pmax\nS1,240\nS1,230\n")["power_w"].tolist() == [240, 230]


@pytest.mark.parametrize(
    "dates", [("5/20/2016", "5/20/2024"), ("20-05-2016 11:40", "20-05-2024 11:40")]
)
def test_a_later_block_is_held_against_the_modules_first(survey, dates):
    rows = [
        row
        for date, power in zip(dates, ("250", "230"), strict=True)
        for row in (["Serial", "A"], ["Date", date], ["", "OPC", "STC"], ["Pmax", "190", power])
    ]
    found = survey(text(rows), age_years=8)
    assert found["rate_pct_per_year"].tolist() == pytest.approx([1], abs=0.001)


def test_spaces_do_not_cut_a_label_short(survey):
    above = "Irradiance: 850 W/m2\nAmbient temperature: 20 C\nCell temperature: 48 C\n"
    found = survey(above + text([["V", "I"], *curve()], " "))
    assert found["power_w"].tolist() == pytest.approx([NEW_W], rel=0.01)


CONDITIONS = [["Irradiance", "850"], ["Cell temperature", "48"]]


@pytest.mark.parametrize("word", ["", "Target ", "Standard "])
def test_the_standard_conditions_are_not_taken_for_the_sweeps(survey, word):
    standard = [[f"{word}irradiance", "1000"], [f"{word}cell temperature", "25"]]
    found = survey(text([*standard, *CONDITIONS, ["V", "I"], *curve()]))
    assert found["power_w"].tolist() == pytest.approx([NEW_W], rel=0.01)


@pytest.mark.parametrize(
    "title",
    [
        "Curve not corrected to STC",
        "Standard conditions: 1000 W/m2 and 25 °C",
        "G = 850 W/m2; Tamb = 20 °C",
        "850 W/m2 and Ta 20 °C",
    ],
)
def test_a_title_that_is_not_of_the_sweeps_conditions_is_no_evidence(survey, title):
    with pytest.raises(InputError, match="--conditions"):
        survey(text([[title], ["V", "I"], *curve()]))


def test_conditions_below_each_curve_are_its_own(survey):
    rows = [
        row
        for sun in (850, 1000, 750)
        for row in (["Serial", f"A{sun}"], ["V", "I"], *curve(sun), ["G", str(sun)], ["Tc", "48"])
    ]
    expected = dict.fromkeys(("A850", "A1000", "A750"), NEW_W)
    assert survey(text(rows))["power_w"].to_dict() == pytest.approx(expected, rel=0.01)


def test_a_curve_titled_stc_is_not_translated_again(survey):
    above = [["Irradiance", "960"], ["Cell temperature", "30"], ["I-V curve at STC"]]
    found = survey(text([*above, ["V [V]", "I [A]"], *curve(1000, 25)]))
    assert found["power_w"].tolist() == pytest.approx([NEW_W], rel=0.005)


def test_a_strings_size_above_the_first_test_holds_for_all(survey):
    tests = [[["String", name], *CONDITIONS, ["V", "I"], *curve(modules=20)] for name in "AB"]
    found = survey(text([["Modules in series", "20"], *tests[0], *tests[1]]))
    assert found["power_w"].tolist() == pytest.approx([NEW_W] * 2, rel=0.01)


def test_a_parallel_string_with_no_current_is_named(tmp_path):
    path = tmp_path / "sweeps.csv"
    path.write_text("String,Pmax STC\nS1,4800\n")
    result = iv(path, rated_power_w=250, age_years=5, modules_per_string=20, strings=2)
    assert any("power is that of one string" in warning for warning in result.warnings)


@pytest.mark.parametrize("header", ["E", "Modules", "Strings"])
def test_a_column_of_words_is_no_condition_or_count(survey, header):
    assert survey(f"{header},Pmax\nA,240\nB,241\n")["power_w"].tolist() == [240, 241]


def test_one_round_stc_power_beside_outdoor_sweeps_is_the_nameplate(survey):
    rows = [[f"M{sun}", "250", str(0.2 * sun), str(sun), "25"] for sun in (800, 900, 1000)]
    content = text([["Module", "Pmax STC", "Pmax raw", "Irradiance", "Tcell"], *rows])
    assert survey(content)["power_w"].tolist() == pytest.approx([200] * 3)


@pytest.mark.parametrize("label", ["Pmax", "Pmax (STC)"])
def test_the_datasheet_in_a_report_is_no_test(survey, label):
    found = survey(f"Module data\n{label},250\nVoc,37.2\nMeasurement\nPmax,230\nVoc,36.2\n")
    assert found["power_w"].tolist() == [230]


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ("Pmax (STC),250\nIrradiance,850\nTmod,45.5\nPmax measured,150\n", "42% above"),
        ("Pmax (STC),250\nIrradiance,850\nTmod,45.5\nPmax measured,194\n", None),
        ("Module,Pmax,Irradiance,Temp\nA,196,850,20\n", "taken as the modules' temperature"),
        ("Module,Pmax,Irradiance,Tmod\nA,196,850,45\n", None),
    ],
)
def test_a_label_that_may_mislead_is_named(tmp_path, content, doubt):
    (path := tmp_path / "sweeps.csv").write_text(content)
    given = {"conditions": "field"} if "Module,Pmax,Irr" in content else {}
    result = iv(path, rated_power_w=250, age_years=5, **given)
    doubts = [text for text in result.warnings if "is taken as" in text or "above what" in text]
    assert [doubt in message for message in doubts] == ([True] if doubt else [])


def test_a_scenario_takes_a_tracers_conditions_and_tells_of_assumed_ones(tmp_path):
    power = points(850, 48)["p_mp"]
    (path := tmp_path / "sweeps.csv").write_text(f"Module,Pmax\nA,{power:.1f}\nB,{power:.1f}\n")

    def run(**keys):
        ageing = {"file": str(path), "age_years": 5} | keys
        return plants.data(plants.run(years=6, model="additive", ageing=ageing))

    assert any("are taken to be at STC" in text for text in run()["warnings"])
    assert run(irradiance_w_m2=850, temp_module_c=45.5)["ageing_pct_per_year"] < 0.3
