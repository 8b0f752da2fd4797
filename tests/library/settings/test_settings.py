import re
import tomllib

import jsonschema
import pytest
from support.files import PAPERS, ROOT, product, write

import faultcast
from faultcast import InputError
from faultcast.cli.setup_commands import json_schema
from faultcast.settings.configuration import load

COST = "cost = { per_time = -1, fix_in_test = 1, fix_in_field = 1, service_time = 1 }"
SHARES = "failure_rate.subdomain = [{name='a', share=0.5, failures=1}, {name='b', share=0.4, failures=1}]"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (product("a", extra="size_klok = 3"), r"product\[1\] \(a\): unknown key 'size_klok'. Did you mean 'size_kloc'"),
        (product("a", extra=COST), "cost.per_time"),
        (product("a", extra=SHARES), "subdomain.share adds up to 0.9"),
        (product("a", extra="riac_217plus = { ksloc = 1, cmm_level = 5, dsl = 1.5 }"), "riac_217plus.dsl"),
        (product("a", extra="like = 'b'"), "names no product"),
        (product("a") + product("A"), "share a name"),
        ('timezone = "Asia/Soul"\n' + product("a"), "Asia/Seoul"),
        ('schedule.cron = "nightly"\n' + product("a"), "schedule.cron"),
        ("[[product]\n", "not valid TOML.*line 1"),
        ("", "product: this key is missing"),
    ],
)
def test_refusals_name_the_file_and_the_key(tmp_path, content, message):
    with pytest.raises(InputError, match=f"faultcast.toml: .*{message}"):
        load(write(tmp_path / "faultcast.toml", content))


@pytest.mark.parametrize("source", ["url = 'https://a', token = 'hunter2'", "url = 'https://me:hunter2@a'"])
def test_a_written_secret_is_refused_without_being_repeated(tmp_path, source):
    with pytest.raises(InputError, match="environment") as refusal:
        load(write(tmp_path / "a.toml", f"[[product]]\nname = 'a'\nsource = {{ {source} }}"))
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_configuration_saved_on_windows(tmp_path, encoding):
    portfolio = load(write(tmp_path / "a.toml", product("결제", "x.csv").replace("\n", "\r\n"), encoding))
    assert (portfolio.product[0].name, portfolio.product[0].source.file) == ("결제", tmp_path / "x.csv")


@pytest.mark.parametrize("name", ["example", "papers", "starter"])
def test_the_bundled_configurations_load_and_match_the_schema(name):
    path = ROOT / "config" / f"{name}.toml"
    assert load(path).product
    jsonschema.validate(tomllib.loads(path.read_text()), json_schema("config"))


def test_the_schemas_refuse_what_the_product_refuses():
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(tomllib.loads(product("a", extra="size_klok = 3")), json_schema("config"))
    result = faultcast.analyze(PAPERS / "ntds.csv", limit=3).to_dict()
    jsonschema.validate(result, json_schema("result"))
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(result | {"status": "fine"}, json_schema("result"))


def test_the_short_forms_match_the_schema(tmp_path):
    short = (
        "notify.urls = '${URL}'\n"
        + product("a")
        + product("b", extra="like = 'a'\nalert = { metric = 'decaying-trend' }")
    )
    assert load(write(tmp_path / "a.toml", short)).product[1].like[0].product == "a"
    jsonschema.validate(tomllib.loads(short), json_schema("config"))


def test_the_manual_names_every_key():
    manual = "".join(path.read_text() for path in (ROOT / "docs").glob("*.md"))
    schema = json_schema("config")
    keys = {key for block in (schema, *schema["$defs"].values()) for key in block.get("properties", ())}
    assert keys - set(re.findall(r"\w+", manual)) == set()
