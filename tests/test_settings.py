import json

import pytest

import tailcore as tc


def test_a_settings_file_opens_whole():
    settings = tc.Settings(
        regime="ad", types=["tráfico"], station_ids=["007"], years=[2001, 2004], resolution=2
    )
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        assert tc.Settings.from_json(settings.to_json("italy").encode(encoding)) == settings


def test_by_position_a_name_is_the_dataset_and_a_mapping_is_the_choices():
    settings, choices = tc.Settings(), {"plan": {"count": 2}}
    assert json.loads(settings.to_json("italy"))["dataset"] == "italy"
    stored = json.loads(settings.to_json(choices))
    assert (stored["dataset"], stored["choices"]) == (None, choices)
    with pytest.raises(tc.SettingsError, match="twice"):
        settings.to_json(choices, choices=choices)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("level = 0.9", "not valid JSON"),
        ("[]", "one JSON object"),
        ('{"format_version": 2}', "newer tailcore"),
        ('{"colour": 1}', "colour"),
        ('{"level": "high"}', "level"),
        ('{"level": NaN}', "level"),
        ('{"bootstrap": 5001}', "5000"),
        ('{"years": [2005, 2001]}', "years"),
        ('{"mixed_pairs": "no"}', "mixed_pairs"),
    ],
)
def test_a_bad_settings_file_names_the_cause(text, cause):
    with pytest.raises(tc.SettingsError, match=cause):
        tc.Settings.from_json(text)


def test_every_public_name_is_documented(request):
    manual = (request.config.rootpath / "docs" / "python.md").read_text(encoding="utf-8")
    for name in tc.__all__:
        assert getattr(tc, name) and name in manual


def test_the_manuals_example_runs(request):
    manual = (request.config.rootpath / "docs" / "python.md").read_text(encoding="utf-8")
    names = {}
    exec(manual.split("```python")[1].split("```")[0], names)
    assert names["fit"].predict(year=2005, distance_km=[50, 100, 300])["estimate"].between(0.5, 1).all()
