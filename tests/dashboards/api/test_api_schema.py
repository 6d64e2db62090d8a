"""Schemathesis against the API's own description. WINDMON_FUZZ_EXAMPLES=200 makes it search at length."""

import os

import schemathesis
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from dashboards.app import create_app
from monitor.workflows.operation import accounts

EXAMPLES = int(os.environ.get("WINDMON_FUZZ_EXAMPLES", "3"))
CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]
# Made-up names would all end at the gate.
KNOWN = {"farm": "ageing", "index": "simulated-region", "station": "harbour", "id": 1}
KNOWN |= {"change": 1, "fleet": "none"}


def test_no_request_gives_a_server_error_or_an_answer_that_is_not_described(demo, client):
    client(demo).act("settle", farm=KNOWN["farm"], year="1")
    accounts.add_user(demo, "boss", "admin", "a long password")
    headers = {"Authorization": f"Bearer {accounts.issue_token(demo, 'boss')}"}
    schema = schemathesis.openapi.from_wsgi("/api/v1/openapi.json", create_app(demo), headers=headers)
    schema.validate()
    operations = sorted((each.ok() for each in schema.get_all_operations()), key=lambda each: each.method.upper())
    answered = set()

    def send(case, with_known_names):
        if with_known_names:
            case.path_parameters = {key.name: KNOWN[key.name] for key in case.operation.path_parameters}
        if case.call_and_validate(headers=headers, checks=CHECKS).status_code < 300:
            answered.add(case.operation.label)

    for operation in operations:
        send(operation.Case(), True)
        for mode in GenerationMode:
            if (
                mode is GenerationMode.POSITIVE or operation.query or "{id}" in operation.path
            ):  # any text is a valid name
                cases = given(operation.as_strategy(generation_mode=mode), st.sampled_from([True, True, True, False]))
                settings(max_examples=EXAMPLES, suppress_health_check=list(HealthCheck))(cases(send))()
    # The farm states its expectation, so it has no modelled yield.
    reading = {each.label for each in operations if each.method.upper() == "GET" and "yield" not in each.path}
    assert reading <= answered
