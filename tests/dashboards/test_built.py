"""The dashboards' JSON, against its source and Grafana's schemas."""

import json
import re
from itertools import combinations, product
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator

from axislife.dashboards import BUILT
from axislife.dashboards.building import build_all
from axislife.services.web.grafana import data_source
from support.grafana import BOARDS

ROOT = Path(__file__).parents[2]
each_board = pytest.mark.parametrize("board", BOARDS.values(), ids=BOARDS)


def validate(shared, file, definition, value):
    schema = json.loads((shared / f"grafana/{file}.jsonschema.json").read_text("utf-8"))
    if file == "dashboard":
        # The schema's generator writes Grafana's `any` as `object`, which no column name or unit could meet.
        # So these two are opened here, and each override's values are held against FieldConfig instead.
        schema["definitions"]["MatcherConfig"]["properties"]["options"] = {"type": "string"}
        schema["definitions"]["DynamicConfigValue"]["properties"]["value"] = {}
    if file == "table":
        # Nor can any cell meet this `oneOf`, as each variant takes every type. A variant's default is its own type.
        for variant in schema["definitions"]["TableCellOptions"]["oneOf"]:
            kind = schema["definitions"][variant["$ref"].rpartition("/")[2]]["properties"]["type"]
            kind["const"] = kind["default"]
    Draft7Validator(schema | {"$ref": f"#/definitions/{definition}"}).validate(value)


def provisioned(kind):
    return yaml.safe_load((ROOT / f"deploy/grafana/{kind}/axislife.yaml").read_text())


def test_the_committed_json_is_current():
    committed = {file.name: file.read_text("utf-8") for file in BUILT.iterdir()}
    assert committed == build_all(), "run `python -m axislife.dashboards`"


@each_board
def test_a_dashboard_and_its_panels_options_fit_grafanas_schemas(board, shared):
    validate(shared, "dashboard", "Dashboard", board)
    for panel in board["panels"]:
        assert panel["description"]
        if "options" in panel:
            validate(shared, panel["type"], "Options", panel["options"])
        defaults = panel["fieldConfig"]["defaults"]
        for override in [{"properties": []}, *panel["fieldConfig"]["overrides"]]:
            settings = {setting["id"]: setting["value"] for setting in override["properties"]}
            custom = {id[7:]: settings.pop(id) for id in list(settings) if id.startswith("custom.")}
            validate(shared, "dashboard", "FieldConfig", defaults | settings)
            if custom := defaults.get("custom", {}) | custom:
                unset = {"align": "auto", "inspect": False} if panel["type"] == "table" else {}
                validate(shared, panel["type"], "FieldConfig", unset | custom)


@each_board
def test_no_panels_overlap_or_leave_the_grid(board):
    places = [panel["gridPos"] for panel in board["panels"]]
    cells = [set(product(range(p["x"], p["x"] + p["w"]), range(p["y"], p["y"] + p["h"]))) for p in places]
    assert not any(first & second for first, second in combinations(cells, 2))
    assert all(place["x"] + place["w"] <= 24 for place in places)
    assert len({panel["id"] for panel in board["panels"]}) == len(places)


@each_board
def test_links_lead_to_a_dashboard_and_its_variables(board):
    variables = {other["uid"]: {v["name"] for v in other["templating"]["list"]} for other in BOARDS.values()}
    links = re.findall(r'"/d/([\w-]+)\?(.*?)"', json.dumps(board))
    assert links
    for uid, query in links:
        assert set(re.findall(r"var-(\w+)=", query)) <= variables[uid]


def test_provisioning_and_push_give_the_data_source_that_the_dashboards_name():
    grafana = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]["grafana"]
    text = json.dumps(provisioned("datasources")["datasources"])
    [source] = json.loads(re.sub(r"\$([A-Z_]{9,})", lambda match: grafana["environment"][match[1]], text))
    address = "postgresql://axislife_reader@timescaledb/axislife?sslmode=disable"
    assert source == data_source(address, "$__file{/secrets/reader/password}")
    named = {
        (panel["datasource"]["type"], panel["datasource"]["uid"]) for b in BOARDS.values() for panel in b["panels"]
    }
    assert named == {(source["type"], source["uid"])}
    [provider] = provisioned("dashboards")["providers"]
    assert f"./dashboards/built:{provider['options']['path']}:ro" in grafana["volumes"]


def test_the_alert_rule_fits_grafanas_schema(shared):
    [group] = yaml.safe_load((ROOT / "dashboards/alerting/axislife.yaml").read_text("utf-8"))["groups"]
    for rule in group["rules"]:
        from_group = {"folderUID": group["folder"], "orgID": group["orgId"], "ruleGroup": group["name"]}
        validate(shared, "alerting", "Rule", rule | from_group)
        assert rule["condition"] in {query["refId"] for query in rule["data"]}
